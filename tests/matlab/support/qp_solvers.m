function names = qp_solvers()
    % One name for each method that takes quadratic programs.

    names = {'ipm_pc_chol', 'ipm_pc_lu', 'qpopt'};
end
