function options = rmfield(options, names)
    % Gives the options their defaults again.

    for name = reshape(cellstr(names), 1, [])
        options = subsasgn(options, struct('type', '.', 'subs', name), []);
    end
end
