function [Prob, x, v] = known_problem(seed, n, m, density)
    % A generated LP with every kind of bound and row, whose x and multipliers are unique.

    uniform = @(count, stream) mod(1e4 * sin((1:count)' * 12.9898 + 78.233 * seed + stream), 1);
    A = reshape(2 * uniform(m * n, 1) - 1, m, n) .* reshape(uniform(m * n, 2) < density, m, n);
    % The first rows are active, and as many variables are free to meet them.
    active = min(n, ceil(2 * m / 3));
    A(1:active, 1:active) = A(1:active, 1:active) + (2 + sqrt(active)) * eye(active);
    x = 4 * uniform(n, 3) - 2;
    values = [x; A * x];
    binds = [(1:n)' > active; (1:m)' <= active];
    v = binds .* (0.5 + uniform(n + m, 4)) .* sign(uniform(n + m, 5) - 0.5);

    lower = values - 1 - uniform(n + m, 6);
    upper = values + 1 + uniform(n + m, 7);
    lower(uniform(n + m, 8) < 0.4) = -Inf;
    upper(uniform(n + m, 9) < 0.4) = Inf;
    equal = binds & uniform(n + m, 10) < 0.25;
    lower(v > 0 | equal) = values(v > 0 | equal);
    upper(v < 0 | equal) = values(v < 0 | equal);
    rows = n + 1:n + m;
    Prob = lpAssign(v(1:n) + A' * v(rows), sparse(A), lower(rows), upper(rows), ...
                    lower(1:n), upper(1:n), [], sprintf('known %d', seed));
end
