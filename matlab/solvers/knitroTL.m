function Result = knitroTL(varargin)
    % KNITROTL  The same as tomRun('knitro', Prob).
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Result = knitroTL(conAssign(@(x) (x - 3)^2, [], [], [], 0, 2));
    %
    %   See also tomRun.

    Result = ferropt.direct_call('knitro', varargin);
end
