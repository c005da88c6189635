function [sources, pairs] = option_arguments(given)
    % The leading sets of options as structs, and then the names above their values.

    sources = {};
    while ~isempty(given) && ~ischar(given{1}) && ~isstring(given{1})
        source = ferropt.toolbox.from_object(given{1});
        if isstruct(source) && isscalar(source)
            sources{end + 1} = source; %#ok
        elseif ~isempty(source)
            error('ferropt:type', 'The name of an option must be text, but is a %s.', ...
                  class(source));
        end
        given(1) = [];
    end
    if mod(numel(given), 2) == 1
        error('ferropt:arguments', 'Options come in pairs of a name and a value.');
    end
    pairs = reshape(given, 2, []);
    for k = 1:size(pairs, 2)
        pairs{1, k} = ferropt.text(pairs{1, k}, 'The name of an option');
        if isstring(pairs{2, k}) && isscalar(pairs{2, k})
            pairs{2, k} = char(pairs{2, k});
        end
    end
end
