function Result = cplexTL(varargin)
    % CPLEXTL  The same as tomRun('cplex', Prob).
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Result = cplexTL(lpAssign([1; 2], [1 1], 1, [], [0; 0]));
    %
    %   See also tomRun.

    Result = ferropt.direct_call('cplex', varargin);
end
