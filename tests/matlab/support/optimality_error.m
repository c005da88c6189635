function [worst, f] = optimality_error(Prob, Result)
    % The worst of the primal, dual and gap errors, and the objective, computed from Prob and
    % from Result's x_k and v_k alone.

    Prob = ProbCheck(Prob);
    x = Result.x_k;
    g = Prob.QP.c;
    if ~isempty(Prob.QP.F)
        g = g + (Prob.QP.F * x + Prob.QP.F' * x) / 2;
    end
    f = (g + Prob.QP.c)' * x / 2 + Prob.ObjConstant;
    rows = [speye(Prob.N); sparse(Prob.A)];
    [lower, upper] = all_bounds(Prob);
    values = rows * x;
    primal = max(lower - values, values - upper) ./ (1 + abs(rows) * abs(x));

    v = Prob.ObjSense * Result.v_k;
    bound = upper;
    bound(v > 0) = lower(v > 0);
    v(isinf(bound)) = 0;
    rounding = 8 * eps * (abs(rows)' * abs(v));
    dual = (abs(Prob.ObjSense * g - rows' * v) - rounding) / (1 + norm(g, Inf));
    active = v ~= 0;
    gap = sum(abs(v(active) .* (values(active) - bound(active)))) / (1 + abs(f));
    worst = max([0; primal; dual; gap]);
    if ~all(isfinite([x; Result.v_k]))
        worst = Inf;
    end
end
