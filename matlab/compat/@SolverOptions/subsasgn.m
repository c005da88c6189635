function options = subsasgn(options, index, value)
    % Checks an option, and puts it after those that were set before.

    if ~strcmp(index(1).type, '.')
        error('ferropt:option', 'Options are set by name, as in options.MaxIterations = 50.');
    elseif strcmp(index(1).subs, 'SolverName')
        return
    elseif numel(index) > 1
        value = subsasgn(subsref(options, index(1)), index(2:end), value);
    end
    name = ferropt.toolbox.option_name(options.solver, index(1).subs);
    if isstring(value) && isscalar(value)
        value = char(value);
    end
    if ~isempty(ferropt.toolbox.option_names(options.solver))
        ferropt.toolbox.settings(options.solver, struct(name, {value}));
        if islogical(ferropt.toolbox.shown_default(options.solver, name)) && ischar(value)
            value = any(strcmpi(value, {'on', 'always', 'bounds'}));
        end
    end
    given = options.given;
    if isfield(given, name)
        given = rmfield(given, name);
    end
    given.(name) = value;
    options.given = given;
end
