function [Result, exitflag, message] = minimise(Prob, S, fun, x0, nonlcon, extras)
    % The common part of fmincon, fminunc and the fits. Result.x_k has the shape of a column.

    if isempty(x0)
        error('ferropt:size', '%s needs a starting point x0.', S.solver);
    end
    shape = size(x0);
    table = struct('fun', [], 'fun_outputs', 1 + S.gradient, 'nonlcon', [], ...
                   'nonlcon_outputs', 2 + 2 * S.row_gradients);
    table.fun = ferropt.toolbox.adapted(fun, 'fun', shape, extras);
    if ~isempty(nonlcon)
        table.nonlcon = ferropt.toolbox.adapted(nonlcon, 'nonlcon', shape, extras);
    end
    if S.is_fit
        table.is_least_squares = true;
        Prob.JacPattern = S.pattern;
    elseif ~isempty(S.pattern)
        Prob.d2LPattern = S.pattern;
    end
    if strcmp(S.hessian, 'objective')
        table.fun_outputs = 3;
    elseif ~isempty(S.hessian)
        hessian = ferropt.handle(S.hessian, 'HessianFcn');
        table.hessian = @(x, lambda) hessian(reshape(x, shape), lambda, extras{:});
    end
    Prob.x_0 = ferropt.toolbox.numbers(x0(:), 'x0');
    Prob.NumDiff = S.NumDiff;
    Prob.TOOLBOX = table;
    if S.check
        ferropt.toolbox.check_gradients(Prob);
    end
    S.FERROPT.ReturnHessian = isequal(ferropt.field(S.FERROPT, 'ReturnHessian'), true);
    [Result, exitflag, message] = ferropt.toolbox.watched(Prob, S, shape, extras, @ferropt.solve);
end
