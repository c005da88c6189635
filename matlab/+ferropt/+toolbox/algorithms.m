function table = algorithms()
    % Each value of Algorithm, with the solver for functions and that for linear or quadratic data.
    % The last five are those of Octave's optim package.

    table = {'auto', 'auto', 'auto'
             'dual-simplex', 'auto', 'auto'
             'dual-simplex-highs', 'auto', 'auto'
             'dual-simplex-legacy', 'auto', 'auto'
             'interior-point', 'barrier', 'ipm_pc_chol'
             'interior-point-convex', 'barrier', 'ipm_pc_chol'
             'interior-point-legacy', 'barrier', 'ipm_pc_chol'
             'active-set', 'conSolve', 'qpopt'
             'sqp', 'conSolve', 'qpopt'
             'sqp-legacy', 'conSolve', 'qpopt'
             'simplex', 'conSolve', 'qpopt'
             'trust-region', 'sTrustr', 'auto'
             'trust-region-dogleg', 'sTrustr', 'auto'
             'trust-region-reflective', 'sTrustr', 'auto'
             'levenberg-marquardt', 'sTrustr', 'auto'
             'quasi-newton', 'ucSolve', 'auto'
             'lm_feasible', 'auto', 'auto'
             'lm_svd_feasible', 'auto', 'auto'
             'octave_sqp', 'conSolve', 'qpopt'
             'd2_min', 'auto', 'auto'
             'siman', 'auto', 'auto'};
end
