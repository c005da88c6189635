function [x, resnorm, residual, exitflag, output, lambda, jacobian] = lsqnonlin(varargin)
    % LSQNONLIN  Nonlinear least squares, called as in the Optimization Toolbox.
    %
    %   minimise the sum of fun(x).^2   subject to the constraints of fmincon
    %
    %   [x, resnorm, residual, exitflag, output, lambda, jacobian] = ...
    %       lsqnonlin(fun, x0, lb, ub, options, extra, ...)
    %   ... = lsqnonlin(fun, x0, lb, ub, A, b, Aeq, beq, nonlcon, options)
    %   ... = lsqnonlin(problem)
    %   options = lsqnonlin('defaults')
    %
    %   [r, J] = fun(x) gives J, with a row for each residual, under SpecifyObjectiveGradient.
    %   lambda belongs to half of resnorm, whose gradient is J'r. exitflag and the options for
    %   differences and stalls are those of fmincon. With bounds only and up to 200 variables,
    %   the default method is Levenberg-Marquardt with scaled variables and a QR factorisation.
    %   Without constraints, x0 may be complex, or ComplexEqn 'on', for a complex fit.
    %
    %   Example:
    %     t = (0:4)';
    %     x = lsqnonlin(@(x) x(1) * exp(-x(2) * t) - 3 * exp(-0.7 * t), [1; 1]);
    %
    %   See also optimoptions, lsqlin, clsAssign.

    if nargin == 1 && strcmp(varargin{1}, 'defaults')
        x = ferropt.toolbox.defaults('lsqnonlin');
        return
    end
    [given, extras] = ferropt.toolbox.fit_inputs('lsqnonlin', varargin, {'objective', 'x0'});
    [x, resnorm, residual, exitflag, output, lambda, jacobian] = ...
        ferropt.toolbox.fit(ferropt.toolbox.settings('lsqnonlin', given{10}), given, extras, ...
                            nargout);
end
