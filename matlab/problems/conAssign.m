function Prob = conAssign(varargin)
    % CONASSIGN  Define a nonlinear problem.
    %
    %   minimise f(x)   subject to   x_L <= x <= x_U,  b_L <= A*x <= b_U,  c_L <= c(x) <= c_U
    %
    %   Prob = conAssign(f, g, H, HessPattern, x_L, x_U, Name, x_0, pSepFunc, fLowBnd, ...
    %                    A, b_L, b_U, c, dc, d2c, ConsPattern, c_L, c_U, ...
    %                    x_min, x_max, f_opt, x_opt)
    %
    %   [] stands for any argument, and trailing ones may be left off. The longest of x_L, x_U
    %   and x_0 gives the number of variables. Functions are handles or names. Each gets x, and
    %   Prob too if it declares a second input:
    %
    %     f, g, H    the objective, its gradient and its Hessian
    %     c, dc      the constraints, and their Jacobian with one row for each
    %     d2c        (x, lam) or (x, lam, Prob): the sum of lam(i) times the Hessian of c(i)
    %
    %   Derivatives that are left out are estimated; the patterns, nonzero where a derivative
    %   may be, make that cheaper. pSepFunc and fLowBnd have no effect.
    %
    %   Example:
    %     f = @(x) 100 * (x(2) - x(1)^2)^2 + (1 - x(1))^2;
    %     Prob = conAssign(f, [], [], [], [-2; -2], [2; 2], 'Rosenbrock', [-1.2; 1]);
    %     Result = tomRun('auto', Prob, 1);
    %
    %   See also lpconAssign, qpconAssign, clsAssign, checkDerivs, tomRun.

    places = [{{'FUNCS', 'f'}, {'FUNCS', 'g'}, {'FUNCS', 'H'}, 'HessPattern', 'x_L', 'x_U', ...
               'Name', 'x_0', '', 'f_Low'}, ferropt.row_places(), ...
              {'x_min', 'x_max', 'f_opt', 'x_opt'}];
    Prob = ferropt.assign('conAssign', varargin, 5, places, 3);
    if Prob.N == 0
        error('ferropt:size', 'conAssign needs x_L, x_U or x_0 to tell the number of variables.');
    end
end
