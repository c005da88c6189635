function Result = sqoptTL(varargin)
    % SQOPTTL  The same as tomRun('sqopt', Prob).
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Result = sqoptTL(qpAssign([2 0; 0 2], [-2; -5], [1 2], [], 4));
    %
    %   See also tomRun.

    Result = ferropt.direct_call('sqopt', varargin);
end
