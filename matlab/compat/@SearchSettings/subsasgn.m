function settings = subsasgn(settings, index, value)
    % Checks and sets a property.

    if numel(index) > 1
        value = subsasgn(subsref(settings.values, index(1)), index(2:end), value);
    end
    settings.values = ferropt.starts.with_settings(settings.values, {index(1).subs, value});
end
