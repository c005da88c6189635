function varargout = ipm_pc_chol(varargin)
    % IPM_PC_CHOL  Interior-point method for LP and convex QP, on sparse Cholesky.
    %
    %   Result = ipm_pc_chol(Prob) is tomRun('ipm_pc_chol', Prob) without the printout.
    %
    %   [x, lambda, s, info] = ipm_pc_chol(A, b, c, opts) solves the standard form
    %
    %     minimise c'x   subject to   A*x = b,  x >= 0
    %
    %   with A'*lambda + s = c and s >= 0. info is the Result struct; if you do not ask for
    %   it, a failure gives a warning. opts is optional. Its fields are MaxIter, MaxCPU,
    %   PriLevOpt, and the FERROPT names that ferropt_options('ipm_pc_chol') lists.
    %
    %   The method is Mehrotra's predictor-corrector with Gondzio's correctors. Where the
    %   solution is not unique it returns a point inside the optimal face, not a vertex,
    %   unless the option Crossover is set.
    %
    %   Example:
    %     [x, lambda, s] = ipm_pc_chol([1 1 1; 1 -1 0], [4; 1], [-1; -2; 0]);
    %
    %   See also ipm_pc_lu, tomRun, prepare_problem.

    varargout = ferropt.interior_call('ipm_pc_chol', varargin, nargout);
end
