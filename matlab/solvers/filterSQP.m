function Result = filterSQP(varargin)
    % FILTERSQP  Trust-region SQP with a filter, for smooth constrained problems.
    %
    %   Result = filterSQP(Prob) uses the second derivatives if all are given, and otherwise a
    %   quasi-Newton matrix. Prob.Solver.Alg = 1 asks for the Hessian, 2 for BFGS.
    %   Prob.FERROPT.Merit = 'l1' judges the steps by a merit function instead of the filter.
    %   Further arguments go to your functions, after Prob.
    %
    %   Result.Inform is 0 (solved), 1 (unbounded), 2 (linear rows inconsistent), 3 (locally
    %   infeasible), 5 (stalled) or 6 (limit).
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Prob = conAssign(@(x) x(1) + x(2), [], [], [], [], [], 'disc', [3; 4], [], [], ...
    %                      [], [], [], @(x) x' * x, [], [], [], [], 2);
    %     Result = filterSQP(Prob);
    %
    %   See also conAssign, conSolve, snopt, fsqp.

    Result = ferropt.direct_call('filterSQP', varargin);
end
