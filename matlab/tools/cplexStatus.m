function [ExitText, ExitFlag] = cplexStatus(Inform)
    % CPLEXSTATUS  The sentence and the ExitFlag that belong to an Inform of cplex.
    %
    %   A number that Ferropt never gives has ExitFlag -1.
    %
    %   Example:
    %     [ExitText, ExitFlag] = cplexStatus(3);
    %
    %   See also cplex, cplexTL.

    known = {1, 'The solution is optimal.', 0
             2, 'The problem is unbounded.', 2
             3, 'The problem is infeasible.', 4
             4, 'The problem is infeasible or unbounded.', 4
             6, 'The method made no further progress, and its point misses the tolerances.', 3
             10, 'The solve stopped at the limit on iterations.', 1
             11, 'The solve stopped at the time limit.', 1
             NaN, 'Ferropt has no status of this number.', -1};
    row = find([cellfun(@(number) isequal(number, Inform), known(1:end - 1, 1)); true], 1);
    [ExitText, ExitFlag] = known{row, 2:3};
end
