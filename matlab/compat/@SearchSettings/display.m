function display(settings) %#ok
    % What a line without a semicolon prints.

    fprintf('%s with the properties\n', class(settings));
    disp(settings);
end
