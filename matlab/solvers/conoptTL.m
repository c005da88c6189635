function Result = conoptTL(varargin)
    % CONOPTTL  The same as tomRun('conopt', Prob).
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Result = conoptTL(conAssign(@(x) (x - 3)^2, [], [], [], 0, 2));
    %
    %   See also tomRun.

    Result = ferropt.direct_call('conopt', varargin);
end
