function answer = proves_infeasible(Prob, ray)
    % Whether ray combines the bounds and rows to 0 >= a positive number.

    rows = [speye(Prob.N); sparse(Prob.A)];
    [lower, upper] = all_bounds(Prob);
    answer = numel(ray) == numel(lower) && ...
             all(abs(rows' * ray) <= 1e-8 * (abs(rows)' * abs(ray))) && ...
             sum([ray(ray > 0) .* lower(ray > 0); ray(ray < 0) .* upper(ray < 0)]) > 0;
end
