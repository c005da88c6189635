function Result = lpoptTL(varargin)
    % LPOPTTL  The same as tomRun('lpopt', Prob).
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Result = lpoptTL(lpAssign([1; 2], [1 1], 1, [], [0; 0]));
    %
    %   See also tomRun.

    Result = ferropt.direct_call('lpopt', varargin);
end
