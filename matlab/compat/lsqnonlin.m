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
    %
    %   Example:
    %     t = (0:4)';
    %     x = lsqnonlin(@(x) x(1) * exp(-x(2) * t) - 3 * exp(-0.7 * t), [1; 1]);
    %
    %   See also optimoptions, lsqlin, clsAssign.

    if nargin == 1 && strcmp(varargin{1}, 'defaults')
        x = ferropt.toolbox.defaults('lsqnonlin');
        return
    elseif nargin >= 5 && (isstruct(varargin{5}) || ...
                           (isempty(varargin{5}) && nargin > 5 && ~isempty(varargin{6})))
        varargin = [varargin(1:4), cell(1, 5), varargin(5:end)];
    end
    fields = {'objective', 'x0', 'lb', 'ub', 'Aineq', 'bineq', 'Aeq', 'beq', 'nonlcon', 'options'};
    [given, extras] = ferropt.toolbox.inputs('lsqnonlin', varargin, fields, 2);
    [fun, x0, nonlcon, options] = given{[1, 2, 9, 10]};
    Prob = ferropt.toolbox.constrained(numel(x0), given{[5:8, 3, 4]});
    S = ferropt.toolbox.settings('lsqnonlin', options);
    [Result, exitflag, message] = ferropt.toolbox.minimise(Prob, S, fun, x0, nonlcon, extras);
    x = reshape(Result.x_k, size(x0));
    [resnorm, residual, jacobian] = deal(2 * Result.f_k, Result.r_k, Result.J_k);
    if numel(residual) == prod(Result.TOOLBOX.value_size)
        residual = reshape(residual, Result.TOOLBOX.value_size);
    end
    if nargout > 4
        [output, lambda] = ferropt.toolbox.outputs(Result, message);
    end
end
