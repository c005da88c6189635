function Result = minoslpTL(varargin)
    % MINOSLPTL  The same as tomRun('lp-minos', Prob).
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Result = minoslpTL(lpAssign([1; 2], [1 1], 1, [], [0; 0]));
    %
    %   See also tomRun.

    Result = ferropt.direct_call('lp-minos', varargin);
end
