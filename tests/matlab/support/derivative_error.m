function worst = derivative_error(Prob)
    % The worst relative disagreement of g, H, dc and d2c with central differences along a
    % direction, at a point near the start. Each is judged by its best step length.

    irregular = @(count, stride) mod((1:count)' * stride, 1) - 0.4;
    width = min(Prob.x_U - Prob.x_L, 1 + abs(Prob.x_0));
    x = min(max(Prob.x_0, Prob.x_L + 2e-2 * width), Prob.x_U - 2e-2 * width);
    x = x + 1e-2 * width .* irregular(Prob.N, sqrt(2));
    d = width .* irregular(Prob.N, sqrt(3));
    F = Prob.FUNCS;
    worst = max(along(F.f, F.g(x)', x, d), along(F.g, F.H(x), x, d));
    if Prob.mNonLin > 0
        lam = irregular(Prob.mNonLin, sqrt(5));
        worst = max([worst, along(F.c, F.dc(x), x, d), ...
                     along(@(x) F.dc(x)' * lam, F.d2c(x, lam), x, d)]);
    end
end

function least = along(values, derivative, x, d)
    least = Inf;
    for h = 10.^(-3:-1:-8)
        slope = (values(x + h * d) - values(x - h * d)) / (2 * h);
        size_of_terms = norm(abs(derivative) * abs(d), Inf) + realmin;
        least = min(least, norm(slope - derivative * d, Inf) / size_of_terms);
    end
end
