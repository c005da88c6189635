function values = with_settings(values, given)
    % The struct with the properties of a leading object, and then with those that are named.

    names = fieldnames(values)';
    if ~isempty(given) && isa(given{1}, 'SearchSettings')
        old = values_of(given{1});
        for name = names(isfield(old, names))
            values.(name{1}) = old.(name{1});
        end
        given(1) = [];
    end
    [~, pairs] = ferropt.toolbox.option_arguments(given);
    for pair = pairs
        % These are the names of older releases.
        name = regexprep(pair{1}, {'^TolFun$', '^TolX$', 'Fcns$'}, ...
                         {'FunctionTolerance', 'XTolerance', 'Fcn'}, 'ignorecase');
        name = names(strcmpi(name, names));
        if isempty(name)
            error('ferropt:option', '''%s'' is none of %s.', pair{1}, strjoin(names, ', '));
        end
        check(name{1}, pair{2});
        values.(name{1}) = pair{2};
    end
end

function check(name, value)
    words = struct('Display', {{'off', 'none', 'final', 'iter'}}, ...
                   'StartPointsToRun', {{'all', 'bounds', 'bounds-ineqs'}});
    is_number = ~isempty(regexp(name, '^Num|^Max|Tolerance$|Factor$|Bound$', 'once'));
    if isfield(words, name) && ~(ischar(value) && any(strcmpi(value, words.(name))))
        error('ferropt:option', '%s must be one of %s.', name, strjoin(words.(name), ', '));
    elseif is_number && ~(isnumeric(value) && isscalar(value) && isreal(value) && value >= 0)
        error('ferropt:option', '%s must be one number that is not negative.', name);
    end
end
