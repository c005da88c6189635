function Result = infSolve(varargin)
    % INFSOLVE  Minimise the largest residual, taken with its sign.
    %
    %   Result = infSolve(Prob, PriLev) prints through PrintResult, by default at level 0.
    %
    %   The problem comes from clsAssign or llsAssign. For the largest magnitude, return [r; -r].
    %   Prob.SolverInf solves the smooth form; InfType has no effect.
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Prob = clsAssign(@(x) [(x - 1)^2; (x - 3)^2], [], [], [], [], 'two wells', 0);
    %     Result = infSolve(Prob, 0);
    %
    %   See also tomRun.

    [Prob, level] = ferropt.padded('infSolve', varargin, 1);
    level(end + 1:1) = 0;
    Result = tomRun('infSolve', Prob, level);
end
