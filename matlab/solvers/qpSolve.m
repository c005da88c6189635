function Result = qpSolve(varargin)
    % QPSOLVE  Solve a quadratic program by the method that suits it.
    %
    %   Result = qpSolve(Prob) uses the active-set method if the problem is not convex, is
    %   small, or has a warm start, and otherwise the interior-point method.
    %   Result.SolverAlgorithm says which. To choose yourself, call tomRun with 'qpopt' or
    %   'ipm_pc_chol'. A problem that is not convex ends at a local minimum near Prob.x_0.
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Result = qpSolve(qpAssign([2 0; 0 2], [-2; -5], [1 2], [], 4, [0; 0]));
    %
    %   See also qpAssign, WarmDefSOL, tomRun.

    Result = ferropt.solve('qpSolve', ferropt.padded('qpSolve', varargin, 1));
end
