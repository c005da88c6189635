function points = to_run(Search, points)
    % The columns that StartPointsToRun admits.

    if size(points, 1) ~= Search.Prob.N
        error('ferropt:size', 'The starts have %d entries, but x0 has %d.', size(points, 1), ...
              Search.Prob.N);
    end
    switch lower(Search.settings.StartPointsToRun)
        case 'bounds'
            points = points(:, all(Search.Prob.x_L <= points & points <= Search.Prob.x_U, 1));
        case 'bounds-ineqs'
            is_within = @(k) ~any(ferropt.starts.violations(Search, points(:, k)));
            points = points(:, arrayfun(is_within, 1:size(points, 2)));
    end
end
