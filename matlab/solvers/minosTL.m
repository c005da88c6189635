function Result = minosTL(varargin)
    % MINOSTL  The same as tomRun('minos', Prob).
    %
    %   Result = minosTL(Prob). Further arguments go to your functions, after Prob.
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Prob = conAssign(@(x) sum(x .* log(x + 0.1)), [], [], [], zeros(3, 1), [], 'shares', ...
    %                      [1; 0; 0], [], [], [1 1 1; 1 2 3], [1; 2.2], [1; Inf]);
    %     Result = minosTL(ProbCheck(Prob, 'minos'));
    %
    %   See also tomRun, minos.

    Result = ferropt.direct_call('minos', varargin);
end
