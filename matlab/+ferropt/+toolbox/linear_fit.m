function [x, resnorm, residual, exitflag, output, lambda] = linear_fit(S, C, d, rows)
    % The work of lsqlin and lsqnonneg. rows is {A, b, Aeq, beq, lb, ub}.

    [C, d] = deal(ferropt.toolbox.numbers(C, 'C'), full(ferropt.toolbox.numbers(d(:), 'd')));
    [m, n] = size(C);
    if numel(d) ~= m || ~ismatrix(C)
        error('ferropt:size', 'C is %dx%d, but d has %d entries.', m, n, numel(d));
    elseif ~(all(isfinite(nonzeros(C))) && all(isfinite(d)))
        error('ferropt:value', 'C and d must be finite.');
    end
    Prob = ferropt.toolbox.constrained(n, rows{:});
    [Prob.x_0, Prob.LS, Prob.FUNCS] = deal(zeros(n, 1), struct('C', C, 'y', d), ...
                                           struct('r', 'lls_r', 'J', 'lls_J'));
    [Result, exitflag, message] = ferropt.toolbox.run(Prob, S, @ferropt.lifting.least_squares);
    [x, resnorm, residual] = deal(Result.x_k, 2 * Result.f_k, Result.r_k);
    if strcmp(Result.Status, 'crossed')
        [resnorm, residual] = deal([]);
    end
    [output, lambda] = ferropt.toolbox.outputs(Result, message);
end
