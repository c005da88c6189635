function answer = is_vertex(Result)
    % Whether the basis in Result is regular, and all outside it stands at a bound.
    %
    % A variable without bounds may stay outside only if it has a line of its own to move on,
    % in which case the feasible set has no vertex.

    Prob = Result.Prob;
    states = Result.SOL.hs;
    answer = numel(states) == Prob.N + Prob.mLin && nnz(states == 3) == Prob.mLin;
    if ~answer
        return
    end
    [lower, upper] = all_bounds(Prob);
    rows = [speye(Prob.N); sparse(Prob.A)];
    values = rows * Result.x_k;
    distance = zeros(size(values));
    distance(states == 0) = values(states == 0) - lower(states == 0);
    distance(states == 1) = values(states == 1) - upper(states == 1);
    columns = [sparse(Prob.A), -speye(Prob.mLin)];
    B = columns(:, states == 3);
    probe = 1 + mod((1:Prob.mLin)' * sqrt(2), 1);
    free = isinf(lower) & isinf(upper);
    moved = any(abs(B \ columns(:, states == 2)) > 1e-9, 2);
    basic = find(states == 3);
    answer = all(abs(distance) <= 1e-8 * (1 + abs(rows) * abs(Result.x_k))) && ...
             norm([B \ (B * probe) - probe; B * (B \ probe) - probe], Inf) < 1e-2 && ...
             all(free(states == 2)) && all(free(basic(moved)));
end
