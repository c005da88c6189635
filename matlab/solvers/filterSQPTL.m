function Result = filterSQPTL(varargin)
    % FILTERSQPTL  The same as tomRun('filterSQP', Prob).
    %
    %   Result = filterSQPTL(Prob). Further arguments go to your functions, after Prob.
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Prob = conAssign(@(x) x(1) + x(2), [], [], [], [], [], 'disc', [3; 4], [], [], ...
    %                      [], [], [], @(x) x' * x, [], [], [], [], 2);
    %     Prob = ProbCheck(Prob, 'filterSQP');
    %     Result = filterSQPTL(Prob);
    %
    %   See also tomRun, filterSQP.

    Result = ferropt.direct_call('filterSQP', varargin);
end
