function [x, resnorm, residual, exitflag, output, lambda] = linear_fit(S, C, d, rows)
    % The work of lsqlin and lsqnonneg. rows is {A, b, Aeq, beq, lb, ub}.

    [C, d] = deal(ferropt.toolbox.numbers(C, 'C'), full(ferropt.toolbox.numbers(d(:), 'd')));
    [m, n] = size(C);
    if numel(d) ~= m || ~ismatrix(C)
        error('ferropt:size', 'C is %dx%d, but d has %d entries.', m, n, numel(d));
    elseif ~(all(isfinite(nonzeros(C))) && all(isfinite(d)))
        error('ferropt:value', 'C and d must be finite.');
    end
    Prob = ferropt.toolbox.completed(n, rows);
    start = min(max(0, Prob.x_L), Prob.x_U);
    F = struct('C', sparse(C), 'y', d, 'c', [], 'start', start, 'first', C * start - d);
    solve = @(solver, Prob) ferropt.lifting.least_squares(solver, Prob, F);
    [Result, exitflag, message] = ferropt.toolbox.run(Prob, S, solve);
    [x, resnorm, residual] = deal(Result.x_k, 2 * Result.f_k, Result.r_k);
    if strcmp(Result.Status, 'crossed')
        [resnorm, residual] = deal([]);
    end
    if nargout > 4
        [output, lambda] = ferropt.toolbox.outputs(Result, message);
    end
end
