function Result = tomSolve(varargin)
    % TOMSOLVE  The same as tomRun(Solver, Prob, 0), which may be called inside a callback too.
    %
    %   Example:
    %     Result = tomSolve('qpSolve', qpAssign(2, -4));
    %
    %   See also tomRun.

    [solver, Prob] = ferropt.padded('tomSolve', varargin, 2);
    Result = tomRun(solver, Prob, 0);
end
