function disp(settings)
    % Shows the properties.

    disp(settings.values);
end
