function [worst, f] = optimality_error(Prob, Result, is_differenced)
    % The worst of the primal, dual and gap errors, and the objective, computed from Prob's own
    % functions and from Result's x_k and v_k alone.
    %
    % Violations are absolute, and large terms excuse only their own rounding.
    % Where the solver had to take differences, the dual error may be a hundred times as large.

    Prob = ProbCheck(Prob);
    x = Result.x_k;
    [f, g, H] = objective_at(Prob, x);
    rows = [speye(Prob.N); sparse(Prob.A)];
    values = rows * x;
    if Prob.mNonLin > 0
        rows = [rows; sparse(Prob.FUNCS.dc(x))];
        values = [values; reshape(Prob.FUNCS.c(x), [], 1)];
    end
    [lower, upper] = all_bounds(Prob);
    terms = abs(rows) * abs(x);
    terms(~isfinite(terms)) = 0;
    primal = max(lower - values, values - upper) - 16 * eps * max(terms, abs(values));

    v = Prob.ObjSense * Result.v_k;
    unknown = isnan(v(1:Prob.N)) & Prob.x_L == Prob.x_U;
    bound = upper;
    bound(v > 0) = lower(v > 0);
    v(isinf(bound) | [unknown; false(numel(v) - Prob.N, 1)]) = 0;
    if Prob.mNonLin > 0 && ~isempty(Prob.FUNCS.d2c)
        H = H - Prob.FUNCS.d2c(x, Result.v_k(end - Prob.mNonLin + 1:end));
    end
    H(isinf(H) | isnan(H)) = 0;
    rounding = 32 * eps * (abs(rows)' * abs(v) + abs(H) * abs(x));
    dual = (abs(Prob.ObjSense * g - rows' * v) - rounding) / (1 + norm(g, Inf));
    if nargin > 2 && is_differenced
        dual = dual / 100;
    end
    active = v ~= 0;
    gap = sum(abs(v(active) .* (values(active) - bound(active)))) / (1 + abs(f));
    worst = max([0; primal; dual(~unknown); gap]);
    if ~all(isfinite([x; v; values]))
        worst = Inf;
    end
end

function [f, g, H] = objective_at(Prob, x)
    H = sparse(Prob.N, Prob.N);
    if ~isempty(Prob.FUNCS.f)
        [f, g] = deal(Prob.FUNCS.f(x), reshape(Prob.FUNCS.g(x), [], 1));
        if ~isempty(Prob.FUNCS.H)
            H = Prob.FUNCS.H(x);
        end
        return
    elseif ~isempty(Prob.QP.F)
        H = (Prob.QP.F + Prob.QP.F') / 2;
    end
    g = Prob.QP.c + H * x;
    f = (g + Prob.QP.c)' * x / 2 + Prob.ObjConstant;
end
