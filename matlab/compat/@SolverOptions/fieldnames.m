function names = fieldnames(options)
    % The new names of the solver's options.

    names = unique([ferropt.toolbox.option_names(options.solver); fieldnames(struct(options))], ...
                   'stable');
end
