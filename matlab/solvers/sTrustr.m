function Result = sTrustr(varargin)
    % STRUSTR  Trust-region method for smooth functions within bounds; rows go to SQP.
    %
    %   Result = sTrustr(Prob) uses the Hessian if there is one. Otherwise it uses BFGS, or for
    %   many variables a matrix-free method. Prob.Solver.Alg = 1 asks for BFGS, 2 for DFP.
    %   Prob.FERROPT.Curvature and Prob.FERROPT.Step choose freely: see
    %   ferropt_options('sTrustr'). Further arguments go to your functions, after Prob.
    %   A least-squares problem is solved as by clsSolve.
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     f = @(x) 100 * (x(2) - x(1)^2)^2 + (1 - x(1))^2;
    %     Prob = conAssign(f, [], [], [], [], [], 'Rosenbrock', [-1.2; 1]);
    %     Prob.FERROPT.Curvature = 'sr1';
    %     Result = sTrustr(Prob);
    %
    %   See also conAssign, ucSolve, tr_subspace.

    Result = ferropt.direct_call('sTrustr', varargin);
end
