function values = values_of(settings)
    % The properties as a struct.

    values = settings.values;
end
