function Prob = WarmDefGLOBAL(varargin)
    % WARMDEFGLOBAL  Let the next global search go on from the last one.
    %
    %   Prob = WarmDefGLOBAL(Solver, Prob, Result) sets Prob.WarmStart = 1. The points of the last
    %   search are kept in memory, and are used if Prob has the same Name and bounds.
    %
    %   Example:
    %     Prob = glcAssign(@(x) cos(3 * x) + x^2 / 10, -4, 5, 'wells');
    %     Prob.optParam.MaxFunc = 20;
    %     Result = glbDirect(WarmDefGLOBAL('glbDirect', Prob, glbDirect(Prob)));
    %
    %   See also glcDirect, WarmDefSOL.

    [~, Prob, ~] = ferropt.padded('WarmDefGLOBAL', varargin, 2);
    Prob = setfield(ProbCheck(Prob), 'WarmStart', 1);
end
