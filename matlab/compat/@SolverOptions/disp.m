function disp(options)
    % Shows the options that were set.

    fprintf('  Options for %s. Those not shown have their defaults; fieldnames lists all.\n', ...
            options.solver);
    for name = fieldnames(options.given)'
        value = options.given.(name{1});
        if ischar(value)
            text = ['''' value ''''];
        elseif isa(value, 'function_handle')
            text = func2str(value);
        elseif (isnumeric(value) || islogical(value)) && numel(value) <= 6 && ismatrix(value)
            text = mat2str(full(value), 5);
        else
            text = sprintf('[%dx%d %s]', size(value, 1), size(value, 2), class(value));
        end
        fprintf('%28s: %s\n', name{1}, text);
    end
end
