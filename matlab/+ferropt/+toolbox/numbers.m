function value = numbers(value, name)
    % As doubles, since joining an integer array to others would round them.

    if ~((isnumeric(value) || islogical(value)) && isreal(value)) && ~isempty(value)
        error('ferropt:type', '%s must be real and numeric, but is a %dx%d %s%s array.', ...
              name, size(value, 1), size(value, 2), repmat('complex ', isnumeric(value)), ...
              class(value));
    elseif isempty(value) && ~isnumeric(value)
        value = [];
    end
    value = double(value);
end
