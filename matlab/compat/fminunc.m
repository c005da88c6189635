function [x, fval, exitflag, output, grad, hessian] = fminunc(varargin)
    % FMINUNC  Unconstrained minimisation, called as in the Optimization Toolbox.
    %
    %   [x, fval, exitflag, output, grad, hessian] = fminunc(fun, x0, options, extra, ...)
    %   ... = fminunc(problem)
    %   options = fminunc('defaults')
    %
    %   [f, g, H] = fun(x) gives g with SpecifyObjectiveGradient, and H with HessianFcn =
    %   'objective'. Algorithm may be 'auto', 'quasi-newton' or 'trust-region'. exitflag and the
    %   options for differences and stalls are those of fmincon.
    %
    %   Example:
    %     [x, fval] = fminunc(@(x) 100 * (x(2) - x(1)^2)^2 + (1 - x(1))^2, [-1.2; 1]);
    %
    %   See also optimoptions, fmincon.

    if nargin == 1 && strcmp(varargin{1}, 'defaults')
        x = ferropt.toolbox.defaults('fminunc');
        return
    end
    [given, extras] = ferropt.toolbox.inputs('fminunc', varargin, ...
                                             {'objective', 'x0', 'options'}, 2);
    [fun, x0, options] = given{:};
    Prob = ferropt.toolbox.constrained(numel(x0), [], [], [], [], [], []);
    S = ferropt.toolbox.settings('fminunc', options);
    S.FERROPT.ReturnHessian = nargout > 5;
    [Result, exitflag, message] = ferropt.toolbox.minimise(Prob, S, fun, x0, [], extras);
    x = reshape(Result.x_k, size(x0));
    fval = Result.f_k;
    if nargout > 3
        output = ferropt.toolbox.outputs(Result, message);
        grad = Result.g_k;
        hessian = ferropt.toolbox.final_hessian(Result, S);
    end
end
