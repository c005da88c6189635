function Result = slsSolve(varargin)
    % SLSSOLVE  The same as tomRun('slsSolve', Prob).
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Result = slsSolve(llsAssign([1 0; 0 1; 1 1], [1; 1; 3]));
    %
    %   See also tomRun.

    Result = ferropt.direct_call('slsSolve', varargin);
end
