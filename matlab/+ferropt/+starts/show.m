function Search = show(Search, state)
    % Tells the output functions, and Display 'iter', of the latest run.

    is_printed = strcmpi(Search.settings.Display, 'iter') && strcmp(state, 'iter');
    if isempty(Search.watchers) && ~is_printed
        return
    end
    [runs, calls] = ferropt.starts.ranked(Search);
    values = struct('bestx', [], 'bestfval', [], 'funccount', calls, 'iteration', ...
                    numel(Search.runs), ...
                    'localrunindex', numel(Search.runs), 'fval', [], ...
                    'localsolution', struct('X', [], 'Fval', [], 'Exitflag', []));
    if ~isempty(runs) && runs(1).ExitFlag > 0
        [values.bestx, values.bestfval, values.fval] = deal(runs(1).X, runs(1).Fval, runs(1).Fval);
    end
    if ~isempty(Search.runs) && isfield(Search.runs{end}, 'X')
        last = Search.runs{end};
        values.localsolution = struct('X', last.X, 'Fval', last.Fval, 'Exitflag', last.ExitFlag);
    end
    if is_printed
        fprintf('Run %d: exitflag %d, objective %.9g, best %.9g\n', values.localrunindex, ...
                values.localsolution.Exitflag, values.localsolution.Fval, values.bestfval);
    end
    count = numel(Search.watchers) - ~isempty(Search.settings.PlotFcn);
    for k = 1:numel(Search.watchers)
        % The watcher that draws is one for local solvers, and takes x first.
        inputs = [repmat({[]}, k > count), {values, state}];
        if any(feval(Search.watchers{k}, inputs{:})) && ~strcmp(state, 'done')
            Search.ending = -1;
        end
    end
end
