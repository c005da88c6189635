function Result = qpoptTL(varargin)
    % QPOPTTL  The same as tomRun('qpopt', Prob).
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Result = qpoptTL(qpAssign([2 0; 0 2], [-2; -5], [1 2], [], 4));
    %
    %   See also tomRun.

    Result = ferropt.direct_call('qpopt', varargin);
end
