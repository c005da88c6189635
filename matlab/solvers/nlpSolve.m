function Result = nlpSolve(varargin)
    % NLPSOLVE  The method of filterSQP, with other numbers in Result.Inform.
    %
    %   Result = nlpSolve(Prob). Result.Inform is 10 (solved), 2 (stalled), 3 (unbounded),
    %   101 (limit) or 104 (infeasible).
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Prob = conAssign(@(x) x(1) + x(2), [], [], [], [], [], 'disc', [3; 4], [], [], ...
    %                      [], [], [], @(x) x' * x, [], [], [], [], 2);
    %     Result = nlpSolve(Prob);
    %
    %   See also filterSQP.

    Result = ferropt.direct_call('nlpSolve', varargin);
end
