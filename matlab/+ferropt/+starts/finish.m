function [x, fval, exitflag, output, solutions] = finish(Search)
    % The outputs of MultiStart and GlobalSearch.

    Search = ferropt.starts.show(Search, 'done');
    [runs, calls] = ferropt.starts.ranked(Search);
    flags = cellfun(@(run) [ferropt.field(run, 'ExitFlag'), -10], Search.runs, 'UniformOutput', ...
                    false);
    flags = cellfun(@(flag) flag(1), flags);
    solutions = distinct(runs(1:nnz(flags > 0)), Search.settings);
    [x, fval] = deal([]);
    if ~isempty(runs) && (runs(1).ExitFlag > 0 || runs(1).Output.constrviolation <= 1e-6)
        [x, fval] = deal(runs(1).X, runs(1).Fval);
    end
    endings = [Search.ending ~= 0, ~isempty(flags) && all(flags > 0), any(flags > 0), ...
               ~isempty(flags) && all(flags == -10), ~isempty(x) || any(flags == 0), true];
    numbers = [Search.ending, 1, 2, -10, 0, -2];
    exitflag = numbers(find(endings, 1));
    message = sprintf('%s: %d of %d local runs converged, to %d distinct points.', ...
                      Search.name, nnz(flags > 0), numel(flags), numel(solutions));
    causes = {-1, ' An output function ended the search.'; -5, ' MaxTime ended the search.'};
    message = [message, causes{[causes{:, 1}] == exitflag, 2}];
    if any(flags == -10)
        message = sprintf('%s %d raised an error; the first was: %s', message, ...
                          nnz(flags == -10), ...
                          Search.runs{find(flags == -10, 1)}.message);
    end
    output = struct('funcCount', calls, 'localSolverTotal', numel(flags), ...
                    'localSolverSuccess', nnz(flags > 0), 'localSolverIncomplete', ...
                    nnz(flags == 0), ...
                    'localSolverNoSolution', nnz(flags < 0), 'message', message);
    if ~any(strcmpi(Search.settings.Display, {'off', 'none'}))
        fprintf('%s%s\n', repmat(char(10), Search.has_line), message);
    end
end

function solutions = distinct(runs, settings)
    % Minima agree only to about the root of the tolerance of the local solver.
    solutions = struct('X', {}, 'Fval', {}, 'Exitflag', {}, 'Output', {}, 'X0', {});
    if isempty(runs)
        return
    end
    points = cellfun(@(x) x(:), {runs.X}, 'UniformOutput', false);
    cluster = ferropt.clusters([points{:}], ...
                               max(settings.XTolerance, 1e-4 * (settings.XTolerance > 0)), ...
                               [runs.Fval], settings.FunctionTolerance);
    for k = 1:max(cluster)
        own = runs(cluster == k);
        solutions(k) = struct('X', own(1).X, 'Fval', own(1).Fval, 'Exitflag', own(1).ExitFlag, ...
                              'Output', own(1).Output, 'X0', {{own.X0}});
    end
end
