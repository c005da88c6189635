function cluster = clusters(points, tolerance, values, value_tolerance)
    % For each column the number of its cluster, in the order in which the clusters first appear.
    % A column joins the first whose first member is relatively this close in every entry.

    if nargin > 2
        tolerance = [tolerance + zeros(size(points, 1), 1); value_tolerance];
        points = [points; values(:)'];
    end
    [cluster, leaders] = deal(zeros(1, size(points, 2)), zeros(size(points, 1), 0));
    for k = 1:numel(cluster)
        point = points(:, k);
        is_near = all(abs(leaders - point) <= tolerance .* max(1, abs(point)), 1);
        cluster(k) = find([is_near, true], 1);
        if ~any(is_near)
            leaders(:, end + 1) = point; %#ok
        end
    end
end
