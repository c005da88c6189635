function answer = isprop(options, name)
    % The same as isfield.

    answer = isfield(options, name);
end
