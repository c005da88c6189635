function [x, fval, exitflag, output, solutions] = run(gs, problem)
    % Runs fmincon from the promising trial points. See help GlobalSearch.

    if nargin < 2 || ~strcmp(ferropt.field(problem, 'solver'), 'fmincon')
        error('ferropt:solver', 'GlobalSearch needs a problem for fmincon.');
    end
    settings = values_of(gs);
    Search = ferropt.starts.begin('GlobalSearch', settings, problem);
    trials = RandomStartPointSet('NumStartPoints', settings.NumTrialPoints, 'ArtificialBound', 1e4);
    Search = ferropt.starts.filtered(Search, ferropt.starts.to_run(Search, list(trials, problem)'));
    [x, fval, exitflag, output, solutions] = ferropt.starts.finish(Search);
end
