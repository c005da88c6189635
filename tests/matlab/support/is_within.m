function answer = is_within(actual, expected, tolerance)
    % Whether the sizes agree, and each entry is within its absolute tolerance.

    answer = isequal(size(actual), size(expected)) && all(abs(actual - expected) <= tolerance);
end
