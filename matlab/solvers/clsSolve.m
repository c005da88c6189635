function Result = clsSolve(varargin)
    % CLSSOLVE  Nonlinear least squares by Levenberg-Marquardt; rows go to SQP.
    %
    %   Result = clsSolve(Prob) takes Gauss-Newton steps within a trust region. Result.r_k and
    %   Result.J_k hold the weighted residuals and their Jacobian. Further arguments go to your
    %   functions, after Prob. This is Ferropt's own implementation.
    %
    %   Up to 200 variables, the region is scaled by the Jacobian's columns, and the steps come
    %   from a QR factorisation, with second-order corrections. Larger problems use the sparse
    %   matrix J'J.
    %
    %   Example:
    %     r = @(x) [10 * (x(2) - x(1)^2); 1 - x(1)];
    %     Result = clsSolve(clsAssign(r, [], [], [], [], 'Rosenbrock', [-1.2; 1]));
    %
    %   See also clsAssign, sTrustr.

    Result = ferropt.direct_call('clsSolve', varargin);
end
