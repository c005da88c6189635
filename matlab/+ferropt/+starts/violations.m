function [inequalities, equations] = violations(Search, x)
    % By how much a point misses the bounds and inequalities, and the equations.

    [Prob, nonlcon] = deal(Search.Prob, ferropt.field(Search.problem, 'nonlcon'));
    rows = Prob.A * x - Prob.b_U;
    outputs = cell(1, 2 + 2 * Search.S.row_gradients);
    if ~isempty(nonlcon) && all(Prob.x_L <= x & x <= Prob.x_U)
        nonlcon = ferropt.toolbox.adapted(nonlcon, 'nonlcon', size(Search.problem.x0), {});
        [outputs{:}] = nonlcon(x);
    end
    inequalities = max(0, [Prob.x_L - x; x - Prob.x_U; rows(1:Prob.mIneq, 1); real(outputs{1}(:))]);
    equations = abs([rows(Prob.mIneq + 1:end, 1); outputs{2}(:)]);
end
