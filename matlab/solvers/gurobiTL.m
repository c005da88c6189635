function Result = gurobiTL(varargin)
    % GUROBITL  The same as tomRun('gurobi', Prob).
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Result = gurobiTL(lpAssign([1; 2], [1 1], 1, [], [0; 0]));
    %
    %   See also tomRun.

    Result = ferropt.direct_call('gurobi', varargin);
end
