function value = with_defaults(value, defaults)
    % A struct with the fields that it lacks, at any depth, taken from defaults.

    for name = fieldnames(defaults)'
        default = defaults.(name{1});
        if ~isfield(value, name{1})
            value.(name{1}) = default;
        elseif isstruct(default) && isstruct(value.(name{1})) && isscalar(value.(name{1}))
            value.(name{1}) = ferropt.with_defaults(value.(name{1}), default);
        end
    end
end
