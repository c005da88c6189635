function Result = L1LinSolve(varargin)
    % L1LINSOLVE  Minimise norm(C*x - y, 1) + Prob.LS.damp * norm(Prob.LS.L * x, 1).
    %
    %   Result = L1LinSolve(Prob, PriLev) prints through PrintResult, by default at level 2.
    %
    %   The problem comes from llsAssign. L is the identity unless it is given, and its terms follow
    %   the residuals in r_k. Prob.SolverL1 solves the LP.
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Prob = llsAssign([1; 1; 1], [1; 2; 9]);
    %     Result = L1LinSolve(Prob, 0);
    %
    %   See also tomRun.

    [Prob, level] = ferropt.padded('L1LinSolve', varargin, 1);
    level(end + 1:1) = 2;
    Result = tomRun('L1LinSolve', Prob, level);
end
