function table = chosen_rows(table, pattern)
    % The rows of a cell array whose first entry matches a regular expression, if one is given.

    if ~isempty(pattern)
        table = table(~cellfun('isempty', regexpi(table(:, 1), pattern{1}, 'once')), :);
    end
end
