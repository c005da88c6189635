function list = solvers()
    % The solvers of the kernels, and then those that .m files build on them. class is 0 for LP,
    % 1 for QP, 2 for functions, 3 for matrix inequalities, and -1 for a reformulation.

    persistent known
    if isempty(known)
        own = {'multiMin', 'global: a local solver from many starts', 2, 1
               'oqnlp', 'global: the same as multiMin', 2, 1
               'infSolve', 'the least maximum of residuals', -1, 0
               'infLinSolve', 'the least maximum of Prob.QP.D * x', -1, 0
               'goalSolve', 'goal attainment for residuals', -1, 0
               'L1Solve', 'the least sum of absolute residuals', -1, 0
               'L1LinSolve', 'the same for linear residuals, with damping', -1, 0
               'linRatSolve', 'the least ratio of two linear functions', -1, 0};
        known = ferropt.gateway('solvers');
        known = [known{:}, cell2struct(own, {'name', 'purpose', 'class', 'is_global'}, 2)'];
    end
    list = known;
end
