function [name, is_old] = option_name(solver, given)
    % The new name of an option, from either name or the start of one, in any case. A solver that
    % Ferropt lacks may have any.

    [new, old] = ferropt.toolbox.option_names(solver);
    if isempty(new)
        [name, is_old] = deal(given, false);
        return
    end
    [new, old] = deal([new; {'LargeScale'}], [old; {''}]);
    matches = new(strcmpi(given, new) | strcmpi(given, old));
    is_old = ~isempty(matches) && ~any(strcmpi(given, new));
    if isempty(matches)
        matches = new(strncmpi(given, new, max(1, numel(given))));
    end
    if numel(matches) ~= 1 || isempty(given)
        similar = new(strncmpi(given, new, 3) | strncmpi(given, old, 3));
        if isempty(similar)
            similar = {sprintf('fieldnames(optimoptions(''%s'')) lists them all', solver)};
        end
        error('ferropt:option', '''%s'' is not an option of %s. Perhaps: %s.', ...
              given, solver, strjoin(similar', ', '));
    end
    name = matches{1};
end
