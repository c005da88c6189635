function Result = bqpdTL(varargin)
    % BQPDTL  The same as tomRun('bqpd', Prob).
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Result = bqpdTL(qpAssign([2 0; 0 2], [-2; -5], [1 2], [], 4));
    %
    %   See also tomRun.

    Result = ferropt.direct_call('bqpd', varargin);
end
