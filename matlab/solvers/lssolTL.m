function Result = lssolTL(varargin)
    % LSSOLTL  The same as tomRun('lssol', Prob).
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Result = lssolTL(llsAssign([1 0; 0 1; 1 1], [1; 1; 3]));
    %
    %   See also tomRun.

    Result = ferropt.direct_call('lssol', varargin);
end
