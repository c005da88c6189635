function Prob = modified(field, inputs)
    % The work of modify_x_0 and its siblings. 'c' stands for Prob.QP.c.

    caller = ['modify_' field];
    [Prob, values, indices] = ferropt.padded(caller, inputs, 2);
    Prob = ProbCheck(Prob);
    place = struct('type', '.', 'subs', {field});
    if strcmp(field, 'c')
        place = struct('type', '.', 'subs', {'QP', 'c'});
    end
    current = subsref(Prob, place);
    if isempty(indices)
        indices = 1:numel(current);
    elseif islogical(indices)
        indices = find(indices);
    end
    if ~(isnumeric(values) || islogical(values)) || ~isreal(values)
        error('ferropt:type', '%s needs real numbers, but got a %s array.', caller, class(values));
    elseif ~all(ismember(indices, 1:numel(current))) || ~any(numel(values) == [1, numel(indices)])
        error('ferropt:size', '%s got %d values for %d places among %d entries.', ...
              caller, numel(values), numel(indices), numel(current));
    end
    current(indices) = full(double(values));
    Prob = subsasgn(Prob, place, current);
end
