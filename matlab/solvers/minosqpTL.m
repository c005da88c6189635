function Result = minosqpTL(varargin)
    % MINOSQPTL  The same as tomRun('qp-minos', Prob).
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Result = minosqpTL(qpAssign([2 0; 0 2], [-2; -5], [1 2], [], 4));
    %
    %   See also tomRun.

    Result = ferropt.direct_call('qp-minos', varargin);
end
