function display(options) %#ok
    % What a line without a semicolon prints.

    if ~isempty(inputname(1))
        fprintf('%s =\n', inputname(1));
    end
    disp(options);
end
