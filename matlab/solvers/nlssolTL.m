function Result = nlssolTL(varargin)
    % NLSSOLTL  The same as tomRun('nlssol', Prob).
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Result = nlssolTL(llsAssign([1 0; 0 1; 1 1], [1; 1; 3]));
    %
    %   See also tomRun.

    Result = ferropt.direct_call('nlssol', varargin);
end
