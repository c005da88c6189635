function Result = conSolve(varargin)
    % CONSOLVE  Line-search SQP for smooth constrained problems.
    %
    %   Result = conSolve(Prob). Prob.Solver.Alg chooses the merit function and the Hessian:
    %
    %     1, 2   Schittkowski's augmented Lagrangian, with the Hessian or with BFGS
    %     3, 4   Han and Powell's function, likewise
    %     5, 6   the l1 function, likewise
    %
    %   0 means 1 if all second derivatives are given, and otherwise 2. Prob.FERROPT.Curvature
    %   also offers 'psb' and 'reduced', and Prob.FERROPT.Merit offers 'fletcher'. Further
    %   arguments go to your functions, after Prob.
    %   Result.Inform is 4 (solved), 8 (stalled), 101 (limit), 102 (unbounded) or 104 (infeasible).
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Prob = conAssign(@(x) x(1) + x(2), [], [], [], [], [], 'disc', [3; 4], [], [], ...
    %                      [], [], [], @(x) x' * x, [], [], [], [], 2);
    %     Prob.Solver.Alg = 4;
    %     Result = conSolve(Prob);
    %
    %   See also conAssign, filterSQP.

    Result = ferropt.direct_call('conSolve', varargin);
end
