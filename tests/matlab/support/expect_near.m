function expect_near(actual, expected, tolerance)
    % Fails unless the sizes agree, and each entry is within tolerance * (1 + its magnitude).

    expect(isequal(size(actual), size(expected)), 'Size %s, expected %s.', ...
           mat2str(size(actual)), mat2str(size(expected)));
    actual = full(actual(:));
    expected = full(expected(:));
    near = actual == expected | abs(actual - expected) ./ (1 + abs(expected)) <= tolerance;
    k = find(~near, 1);
    expect(isempty(k), 'Entry %d is %.12g, expected %.12g.', k, actual(k), expected(k));
end
