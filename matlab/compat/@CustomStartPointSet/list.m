function starts = list(points, ~)
    % The starts, with a row for each.

    starts = getfield(values_of(points), 'StartPoints');
end
