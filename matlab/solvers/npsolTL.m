function Result = npsolTL(varargin)
    % NPSOLTL  The same as tomRun('npsol', Prob).
    %
    %   Result = npsolTL(Prob). Further arguments go to your functions, after Prob.
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Prob = conAssign(@(x) x(1) + x(2), [], [], [], [], [], 'disc', [3; 4], [], [], ...
    %                      [], [], [], @(x) x' * x, [], [], [], [], 2);
    %     Prob = ProbCheck(Prob, 'npsol');
    %     Result = npsolTL(Prob);
    %
    %   See also tomRun, snopt.

    Result = ferropt.direct_call('npsol', varargin);
end
