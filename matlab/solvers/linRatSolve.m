function Result = linRatSolve(varargin)
    % LINRATSOLVE  Minimise the ratio of Prob.QP.c1' * x to Prob.QP.c2' * x.
    %
    %   Result = linRatSolve(Prob, PriLev) prints through PrintResult, by default at level 0.
    %
    %   The problem comes from lpAssign, whose cost is not used. Prob.SolverRat solves the LP of
    %   Charnes and Cooper, and SQP checks its solution on the ratio itself.
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Prob = lpAssign([0; 0], [], [], [], [1; 1], [2; 3]);
    %     [Prob.QP.c1, Prob.QP.c2] = deal([1; 0], [1; 1]);
    %     Result = linRatSolve(Prob, 0);
    %
    %   See also tomRun.

    [Prob, level] = ferropt.padded('linRatSolve', varargin, 1);
    level(end + 1:1) = 0;
    Result = tomRun('linRatSolve', Prob, level);
end
