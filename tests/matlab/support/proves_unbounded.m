function answer = proves_unbounded(Prob, ray)
    % Whether the objective improves along ray, and no bound or row stops it.

    answer = numel(ray) == Prob.N;
    if answer
        rows = [speye(Prob.N); sparse(Prob.A)];
        [lower, upper] = all_bounds(Prob);
        change = rows * ray;
        slack = 1e-8 * (abs(rows) * abs(ray));
        is_flat = isempty(Prob.QP.F) || ray' * Prob.QP.F * ray * Prob.ObjSense <= 1e-12;
        answer = Prob.ObjSense * Prob.QP.c' * ray < 0 && is_flat && ...
                 all(change >= -slack | isinf(lower)) && all(change <= slack | isinf(upper));
    end
end
