function value = text(value, name)
    % A character row from a character row, a MATLAB string or [].

    if ischar(value) && size(value, 1) <= 1
        return
    elseif isempty(value)
        value = '';
    elseif isstring(value) && isscalar(value)
        value = char(value);
    else
        error('ferropt:type', '%s must be text, but is a %dx%d %s array.', ...
              name, size(value, 1), size(value, 2), class(value));
    end
end
