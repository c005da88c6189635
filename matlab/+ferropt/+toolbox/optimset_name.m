function name = optimset_name(given)
    % The option of optimset that a text means. Without a text, a column of all.

    [~, names] = ferropt.toolbox.option_names();
    % The Toolbox's other solvers, and its older releases, have these.
    others = {'LargeScale'; 'GoalsExactAchieve'; 'MeritFunction'; 'MinAbsMax'; 'MaxNodes'
              'MaxRLPIter'; 'Simplex'; 'LevenbergMarquardt'; 'LineSearchType'; 'NonlEqnAlgorithm'
              'InitialHessType'; 'InitialHessMatrix'};
    name = unique([names(~cellfun('isempty', names)); others]);
    if nargin == 0
        return
    end
    given = ferropt.text(given, 'The name of an option');
    matches = name(strcmpi(given, name));
    if isempty(matches)
        matches = name(strncmpi(given, name, max(1, numel(given))));
    end
    if numel(matches) ~= 1
        error('ferropt:option', '''%s'' names no single option. optimset() lists them all.', given);
    end
    name = matches{1};
end
