function Search = begin(name, settings, problem)
    % The state of a search by MultiStart or GlobalSearch, with its properties in settings.

    if ~(isstruct(problem) && all(isfield(problem, {'solver', 'objective', 'x0'}))) || ...
            isempty(problem.x0) || isempty(problem.objective)
        error('ferropt:type', ...
              'The problem must come from createOptimProblem, with objective and x0.');
    end
    options = ferropt.toolbox.from_object(ferropt.field(problem, 'options'));
    S = ferropt.toolbox.settings(problem.solver, options);
    if ~strncmp(S.Display, 'iter', 4)
        options = setfield(struct(options), 'Display', 'off');
    end
    problem.options = options;
    watchers = [{}, settings.OutputFcn];
    if ~isempty(settings.PlotFcn)
        watchers = [watchers, ferropt.toolbox.plotter('optimplotfval', name)];
    end
    Search = struct('settings', settings, 'problem', problem, 'S', S, 'started', tic, ...
                    'Prob', ferropt.starts.constraints(problem), 'runs', {{}}, 'calls', 0, ...
                    'watchers', {watchers}, 'ending', 0, 'has_line', false, 'name', name);
    Search = ferropt.starts.show(Search, 'init');
end
