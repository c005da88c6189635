function [Prob, x] = heated_rod(points, sources)
    % HEATED_ROD  Fit the strengths of a few heat sources to the temperatures along a rod.
    %
    %   The variables are the temperatures u at the points, and then the strengths q. The equations
    %   discretise -u'' + u^3 = S*q with u = 0 at both ends, so only the strengths are free. x is
    %   the solution.
    %
    %   Example:
    %     Prob = heated_rod(1000, 5);
    %     Prob.FERROPT.Curvature = 'reduced';
    %     Result = tomRun('snopt', Prob, 1);

    h = 1 / (points + 1);
    L = spdiags(ones(points, 1) * [-1 2 -1], -1:1, points, points) / h;
    S = sparse(1:points, ceil((1:points) * sources / points), 20 * h);
    [u, q] = deal(1:points, points + (1:sources));
    c = @(x) L * x(u) + h * x(u).^3 - S * x(q);
    dc = @(x) [L + spdiags(3 * h * x(u).^2, 0, points, points), -S];

    % Newton's method gives the temperatures for known strengths.
    x = [zeros(points, 1); 1 + sin(1:sources)' / 2];
    for iteration = 1:10
        J = dc(x);
        x(u) = x(u) - J(:, u) \ c(x);
    end

    weights = [h * ones(points, 1); 1e-2 * ones(sources, 1)];
    Prob = conAssign(@(y) weights' * (y - x).^2, @(y) 2 * weights .* (y - x), [], [], [], [], ...
                     'heated rod', 0 * x, [], [], [], [], [], c, dc, [], [], 0 * u, 0 * u);
end
