function answer = isfield(options, names)
    % True for the names that fieldnames gives.

    answer = isfield(cell2struct(fieldnames(options), fieldnames(options), 1), names);
end
