function [x, resnorm, residual, exitflag, output, lambda, jacobian] = fit(S, given, extras, wanted)
    % The work of lsqnonlin, lsqcurvefit and fsolve, whose caller has so many outputs. given is
    % {fun, x0, lb, ub, A, b, Aeq, beq, nonlcon}.

    [fun, x0] = given{1:2};
    is_free = all(cellfun('isempty', given(3:9)));
    is_complex = is_free && isnumeric(x0) && (~isreal(x0) || S.is_complex);
    outputs = cell(1, 7);
    if ~is_complex
        try
            [outputs{:}] = real_fit(S, given, extras, wanted);
        catch failure
            % Equations turn complex by their values at the start, as in Octave's own fsolve.
            is_complex = strcmp(S.solver, 'fsolve') && ...
                strcmp(failure.identifier, 'ferropt:value') && is_complex_at(S, fun, x0, extras);
            if ~is_complex
                rethrow(failure);
            end
        end
    end
    if is_complex
        [outputs{:}] = complex_fit(S, fun, x0, extras);
    end
    [x, resnorm, residual, exitflag, output, lambda, jacobian] = outputs{:};
end

function answer = is_complex_at(S, fun, x0, extras)
    fun = ferropt.toolbox.adapted(fun, 'fun', size(x0), extras);
    values = cell(1, 1 + S.gradient);
    [values{:}] = fun(double(x0(:)));
    answer = isnumeric(values{1}) && ~isreal(values{1});
end

function [x, resnorm, residual, exitflag, output, lambda, jacobian] = real_fit(S, given, extras, ...
                                                                               wanted)
    [fun, x0, nonlcon] = given{[1, 2, 9]};
    Prob = ferropt.toolbox.constrained(numel(x0), given{[5:8, 3, 4]});
    [S.is_fit, is_fsolve] = deal(true, strcmp(S.solver, 'fsolve'));
    S.own_values = @(values, ~, residual) with_residual(values, residual, is_fsolve);
    Fit = S;
    if is_fsolve && ~strncmp(S.Display, 'iter', 4)
        Fit.Display = 'off';
    end
    [Result, exitflag, message] = ferropt.toolbox.minimise(Prob, Fit, fun, x0, nonlcon, extras);
    if is_fsolve
        [Result, exitflag, message] = confirmed_root(Result, exitflag, message, S);
        ferropt.toolbox.report(S, exitflag, message);
    end
    x = reshape(Result.x_k, size(x0));
    [resnorm, residual, jacobian] = deal(2 * Result.f_k, Result.r_k, Result.J_k);
    if numel(residual) == prod(Result.TOOLBOX.value_size)
        residual = reshape(residual, Result.TOOLBOX.value_size);
    end
    if strcmp(Result.Status, 'crossed')
        [x, resnorm, residual] = deal(x0, [], []);
    end
    [output, lambda] = deal([]);
    if wanted > 4
        [output, lambda] = ferropt.toolbox.outputs(Result, message);
    end
end

function values = with_residual(values, residual, is_fsolve)
    [values.residual, values.resnorm] = deal(residual, 2 * values.fval);
    if is_fsolve
        values.fval = residual;
    end
end

function [Result, exitflag, message] = confirmed_root(Result, exitflag, message, S)
    % A minimum of the squares need not be a root. So the point starts a solve of the equations as
    % constraints, which the check then judges.
    is_limited = Result.ExitFlag == 1;
    if strcmp(Result.Status, 'stopped')
        return
    end
    last = ferropt.LastCall(Result.Prob.TOOLBOX.fun, 1 + S.gradient);
    zero = zeros(size(Result.r_k));
    Prob = struct('x_0', Result.x_k, 'c_L', zero, 'c_U', zero, 'ConsPattern', S.pattern);
    Prob.FUNCS.c = @(x) reshape(output(last, x, 1), [], 1);
    if S.gradient
        Prob.FUNCS.dc = @(x) output(last, x, 2);
    end
    % optimoptions files TolFun under the second name.
    tolerance = [ferropt.field(S.FERROPT, 'FunctionTolerance', 'OptimalityTolerance'), 1e-6];
    S.FERROPT.FeasibilityTolerance = min(max(tolerance(1), 1e-15), 0.1);
    [S.Display, S.Algorithm, S.MaxIter] = deal('off', 'auto', ...
                                               min([20 * ~is_limited, S.MaxIter - Result.Iter]));
    [Root, flag] = ferropt.toolbox.run(Prob, S);
    [Result.Iter, Result.TOOLBOX.calls] = deal(Result.Iter + Root.Iter, Result.TOOLBOX.calls + ...
                                               last.calls);
    if Root.KKT.primal <= max(1e-6, Root.Prob.optParam.cTol)
        [Result.x_k, Result.r_k, Result.J_k] = deal(Root.x_k, Root.c_k, Root.cJac);
        [Result.f_k, Result.g_k] = deal(Root.c_k' * Root.c_k / 2, Root.cJac' * Root.c_k);
        [exitflag, message] = deal(1 + (flag ~= 1), 'The equations are solved');
    elseif is_limited
        return
    elseif numel(zero) > numel(Result.x_k) && exitflag > 0 && Root.KKT.primal <= 1e-3
        [exitflag, message] = ...
            deal(3, 'There are more equations than variables, and they nearly agree');
    else
        exitflag = -2;
        message = sprintf(['The point is no root, with an error of %.1e in the equations'' own ' ...
                           'scale, and another x0 may find one'], Root.KKT.primal);
    end
    message = sprintf('%s: the largest residual is %.1e.', message, norm(Result.r_k, Inf));
end

function [x, resnorm, residual, exitflag, output, lambda, jacobian] = complex_fit(S, fun, x0, ...
                                                                                  extras)
    % The real and imaginary parts are the variables, and those of the residuals are fitted.
    [fun, n] = deal(ferropt.toolbox.adapted(fun, 'fun', size(x0), extras), numel(x0));
    S.shown = @(z) reshape(complex(z(1:n), z(n + 1:end)), size(x0));
    S.pattern = repmat(S.pattern, 2, 2);
    S.optParam = structfun(@(values) repmat(values, 1 + ~isscalar(values), 1), S.optParam, ...
                           'UniformOutput', false);
    given = [{@(z) in_parts(fun, z(1:n) + 1i * z(n + 1:end)), [real(x0(:)); imag(x0(:))]}, ...
             cell(1, 7)];
    [z, resnorm, parts, exitflag, output, lambda, jacobian] = real_fit(S, given, {}, 7);
    [x, m] = deal(S.shown(z), size(parts, 2) / 2);
    residual = complex(parts(:, 1:m), parts(:, m + 1:end));
    jacobian = jacobian(1:numel(residual), 1:n) + 1i * jacobian(numel(residual) + 1:end, 1:n);
    [lambda.lower, lambda.upper] = deal(zeros(n, 1));
end

function [parts, jacobian] = in_parts(fun, x)
    if nargout > 1
        [r, J] = fun(x);
        jacobian = [real(J), -imag(J); imag(J), real(J)];
    else
        r = fun(x);
    end
    parts = [real(r(:, :)), imag(r(:, :))];
end
