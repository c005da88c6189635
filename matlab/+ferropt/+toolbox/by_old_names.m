function options = by_old_names(options)
    % What optimoptions has set, as a struct with the names and the words of optimset.

    given = ferropt.toolbox.from_object(options);
    [new, old] = ferropt.toolbox.option_names();
    renamed = find(isfield(given, new) & ~cellfun('isempty', old) & ~strcmp(new, old))';
    options = rmfield(given, unique(new(renamed)));
    for k = renamed
        value = given.(new{k});
        if islogical(value) && isscalar(value)
            words = {'off', 'on'};
            value = words{1 + value};
        end
        options.(old{k}) = value;
    end
end
