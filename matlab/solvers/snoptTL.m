function Result = snoptTL(varargin)
    % SNOPTTL  The same as tomRun('snopt', Prob).
    %
    %   Result = snoptTL(Prob). Further arguments go to your functions, after Prob.
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Prob = conAssign(@(x) x(1) + x(2), [], [], [], [], [], 'disc', [3; 4], [], [], ...
    %                      [], [], [], @(x) x' * x, [], [], [], [], 2);
    %     Prob = ProbCheck(Prob, 'snopt');
    %     Result = snoptTL(Prob);
    %
    %   See also tomRun, snopt.

    Result = ferropt.direct_call('snopt', varargin);
end
