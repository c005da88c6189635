function Prob = hanging_chain(links)
    % HANGING_CHAIN  A chain of length 1.5 that hangs between (0, 0) and (1, 0).
    %
    %   The variables are the horizontal places of the joints, then their heights. Each link is
    %   a nonlinear equation, and all derivatives are sparse.
    %
    %   Example:
    %     Result = tomRun('filterSQP', hanging_chain(30), 1);

    joints = links - 1;
    D = spdiags(ones(links, 1) * [-1 1], [-1 0], links, joints);
    across = @(x) D * x(1:joints) + [zeros(joints, 1); 1];
    down = @(x) D * x(joints + 1:end);
    diagonal = @(v) spdiags(v, 0, links, links);
    c = @(x) links^2 * (across(x).^2 + down(x).^2);
    dc = @(x) 2 * links^2 * [diagonal(across(x)) * D, diagonal(down(x)) * D];
    d2c = @(x, lam) kron(2 * links^2 * speye(2), D' * diagonal(lam) * D);

    t = (1:joints)' / links;
    weights = [zeros(joints, 1); ones(joints, 1)] / links;
    squared = 2.25 * ones(links, 1);
    Prob = conAssign(@(x) weights' * x, @(x) weights, @(x) sparse(2 * joints, 2 * joints), [], ...
                     [], [], 'hanging chain', [t; 2 * t .* (t - 1)], [], [], [], [], [], ...
                     c, dc, d2c, [], squared, squared);
end
