function Result = ucSolve(varargin)
    % UCSOLVE  Line-search methods for smooth functions within bounds; rows go to SQP.
    %
    %   Result = ucSolve(Prob) takes its direction from Prob.Solver.Alg:
    %
    %     0      Newton if there is a Hessian; otherwise BFGS, or matrix-free for many variables
    %     1      modified Newton, with a differenced Hessian if there is none
    %     2, 3   BFGS
    %     4, 5   DFP
    %     6-8    conjugate gradients: Fletcher-Reeves, Polak-Ribiere, conjugate descent
    %
    %   Further arguments go to your functions, after Prob. This is Ferropt's own implementation.
    %
    %   Example:
    %     f = @(x) 100 * (x(2) - x(1)^2)^2 + (1 - x(1))^2;
    %     Prob = conAssign(f, [], [], [], [], [], 'Rosenbrock', [-1.2; 1]);
    %     Prob.Solver.Alg = 7;
    %     Result = ucSolve(Prob);
    %
    %   See also conAssign, sTrustr, ferropt_options.

    Result = ferropt.direct_call('ucSolve', varargin);
end
