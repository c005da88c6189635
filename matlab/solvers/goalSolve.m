function Result = goalSolve(varargin)
    % GOALSOLVE  Minimise z with r(x) - z * Prob.LS.w <= Prob.LS.g.
    %
    %   Result = goalSolve(Prob, PriLev) prints through PrintResult, by default at level 2.
    %
    %   The problem comes from clsAssign, and f_k is z. The first Prob.GoalsExact rows are
    %   equations. Prob.SolverInf solves the smooth form.
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Prob = clsAssign(@(x) [(x - 1)^2; (x - 3)^2], [], [], [], [], 'two wells', 0);
    %     [Prob.LS.w, Prob.LS.g] = deal([1; 4], [0; 0]);
    %     Result = goalSolve(Prob, 0);
    %
    %   See also tomRun.

    [Prob, level] = ferropt.padded('goalSolve', varargin, 1);
    level(end + 1:1) = 2;
    Result = tomRun('goalSolve', Prob, level);
end
