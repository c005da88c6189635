function Prob = assign(caller, given, fewest, places, class_number)
    % A Prob with the given arguments at their places; '' is the place of one that is ignored.
    %
    % class_number is TOMLAB's number for the class of problem.

    values = cell(size(places));
    [values{:}] = ferropt.padded(caller, given, fewest);
    Prob = ProbDef();
    % Rows without variables still count, so an empty matrix with a size is kept.
    has_size = cellfun('size', values, 1) > 0;
    for k = find(has_size & ~cellfun('isempty', places))
        place = places{k};
        if iscell(place)
            Prob.(place{1}).(place{2}) = values{k};
        else
            Prob.(place) = values{k};
        end
    end
    Prob.Name = ferropt.text(Prob.Name, 'Name');
    Prob.probType = class_number;
    Prob = ferropt.completed(Prob, ferropt.gateway('sizes', ferropt.portable(Prob)));
end
