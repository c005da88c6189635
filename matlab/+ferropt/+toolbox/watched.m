function [Result, exitflag, message] = watched(Prob, S, shape, extras, solve)
    % Solves as ferropt.toolbox.run does, under the eyes of the output and plot functions. solve
    % gives a Result with the field TOOLBOX.

    if isempty(S.watchers) && isempty(S.plots) && S.lowest <= -1e20
        [Result, exitflag, message] = ferropt.toolbox.run(Prob, S, solve);
        return
    end
    S.watchers = [handles(S.watchers, 'OutputFcn'), ferropt.toolbox.plotter(S.plots, S.solver)];
    rows = struct('b_U', Prob.b_U, 'mIneq', Prob.mIneq);
    watch = @(varargin) show(S, rows, shape, extras, varargin{:});
    Prob.CALLER.watcher = @(varargin) watch('iter', varargin{:});
    [Result, exitflag, message] = ferropt.toolbox.run(Prob, S, solve);
    if ~strcmp(Result.Status, 'crossed')
        output = ferropt.toolbox.outputs(Result, message);
        figures = [Result.Iter, output.funcCount, Result.f_k, output.constrviolation, ...
                   Result.KKT.dual, output.stepsize, 0, Result.MinorIter, ...
                   Result.TOOLBOX.inequalities];
        watch('done', Result.x_k, Result.g_k, Result.r_k, 0 * Result.x_k, Result.v_k, figures);
    end
end

function list = handles(given, name)
    if ~iscell(given)
        given = repmat({given}, ~isempty(given));
    end
    list = cellfun(@(each) ferropt.handle(each, name), given(:)', 'UniformOutput', false);
end

function stop = show(S, rows, shape, extras, state, x, gradient, residual, step, v, figures)
    % True if a function, or ObjectiveLimit, ends the solve. The objective is NaN while a method
    % only seeks feasibility. The direction is the whole step that led here.
    own = 1:prod(shape);
    values = struct('iteration', figures(1), 'funccount', figures(2), 'fval', figures(3), ...
                    'constrviolation', figures(4), 'gradient', gradient(own), ...
                    'firstorderopt', figures(5) * (1 + norm(gradient, Inf)), ...
                    'stepsize', figures(6), 'procedure', '', 'searchdirection', step(own), ...
                    'lssteplength', 1, 'directionalderivative', figures(7), ...
                    'cgiterations', figures(8), 'trustregionradius', [], ...
                    'lambda', ferropt.toolbox.multipliers(v, numel(x), rows, figures(9)));
    if isnan(values.fval)
        values.procedure = 'restoration';
    end
    stop = values.fval < S.lowest && values.constrviolation <= 1e-6;
    values = S.own_values(values, x(own), residual);
    states = {state};
    if values.iteration == 0 && strcmp(state, 'iter')
        states = {'init', 'iter'};
    end
    for current = states
        for watcher = S.watchers
            stop = any(watcher{1}(S.shown(reshape(x(own), shape)), values, current{1}, ...
                                  extras{:})) || stop;
        end
    end
end
