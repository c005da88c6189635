function names = lp_solvers()
    % One name for each method that takes linear programs.

    names = {'ipm_pc_chol', 'ipm_pc_lu', 'ipm_pc_cg_mwb', 'ipm_pc_cg_ort', 'lpSimplex'};
end
