function Result = L1Solve(varargin)
    % L1SOLVE  Minimise the sum of the magnitudes of the residuals.
    %
    %   Result = L1Solve(Prob, PriLev) prints through PrintResult, by default at level 0.
    %
    %   The problem comes from clsAssign or llsAssign. Prob.SolverL1 solves the smooth form;
    %   L1Type has no effect.
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Prob = clsAssign(@(x) exp(x) - [1; 2; 9], [], [], [], [], 'median', 0);
    %     Result = L1Solve(Prob, 0);
    %
    %   See also tomRun.

    [Prob, level] = ferropt.padded('L1Solve', varargin, 1);
    level(end + 1:1) = 0;
    Result = tomRun('L1Solve', Prob, level);
end
