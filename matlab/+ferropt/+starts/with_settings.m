function object = with_settings(object, given)
    % A struct or an object with the fields of a leading object, and then those that are named.

    names = names_of(object);
    if ~isempty(given) && isobject(given{1}) && ~isstring(given{1})
        for name = intersect(names, names_of(given{1}))
            object.(name{1}) = given{1}.(name{1});
        end
        given(1) = [];
    end
    [~, pairs] = ferropt.toolbox.option_arguments(given);
    for pair = pairs
        % These are the names of older releases.
        name = regexprep(pair{1}, {'^TolFun$', '^TolX$', 'Fcns$'}, ...
                         {'FunctionTolerance', 'XTolerance', 'Fcn'}, 'ignorecase');
        if ~any(strcmpi(name, names))
            error('ferropt:option', '''%s'' is none of %s.', pair{1}, strjoin(names, ', '));
        end
        object.(names{strcmpi(name, names)}) = pair{2};
    end
end

function names = names_of(object)
    if isstruct(object)
        names = fieldnames(object)';
    else
        names = feval('properties', object)';
    end
end
