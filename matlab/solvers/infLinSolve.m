function Result = infLinSolve(varargin)
    % INFLINSOLVE  Minimise the largest entry of Prob.QP.D * x.
    %
    %   Result = infLinSolve(Prob, PriLev) prints through PrintResult, by default at level 0.
    %
    %   The problem comes from lpAssign, whose cost is not used. Prob.SolverInf solves the LP.
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Prob = lpAssign([0; 0], [1 1], 2, 2);
    %     Prob.QP.D = [1 0; 0 3];
    %     Result = infLinSolve(Prob, 0);
    %
    %   See also tomRun.

    [Prob, level] = ferropt.padded('infLinSolve', varargin, 1);
    level(end + 1:1) = 0;
    Result = tomRun('infLinSolve', Prob, level);
end
