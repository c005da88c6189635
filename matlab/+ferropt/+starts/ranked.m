function [runs, calls] = ranked(Search)
    % The runs that raised no error: those that converged by their objective, and then the others
    % by their violation. calls counts the evaluations of the whole search.

    runs = [Search.runs{cellfun(@(run) isfield(run, 'X') && ~isempty(run.Fval), Search.runs)}];
    calls = Search.calls;
    if ~isempty(runs)
        [outputs, has_failed] = deal([runs.Output], [runs.ExitFlag] <= 0);
        keys = [has_failed; has_failed .* max([outputs.constrviolation], 1e-6); [runs.Fval]];
        [~, order] = sortrows(keys');
        [runs, calls] = deal(runs(order), calls + sum([outputs.funcCount]));
    end
end
