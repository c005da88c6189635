function watchers = plotter(plots, title)
    % A cell with the output function that draws each of PlotFcn in a panel of one figure, or {}.

    watchers = {};
    if isempty(plots)
        return
    elseif ferropt.is_octave() && isempty(feval('available_graphics_toolkits'))
        warning('ferropt:option', 'PlotFcn draws nothing, since Octave has no graphics toolkit.');
        return
    elseif ~iscell(plots)
        plots = {plots};
    end
    window = findobj(0, 'Type', 'figure', 'Tag', 'ferropt_progress');
    if isempty(window)
        window = figure('Tag', 'ferropt_progress');
    end
    clf(window(1));
    set(window(1), 'Name', title, 'Tag', 'ferropt_progress', 'UserData', tic);
    set(0, 'CurrentFigure', window(1));
    columns = 1 + (numel(plots) > 2);
    panels = arrayfun(@(k) {subplot(ceil(numel(plots) / columns), columns, k)}, 1:numel(plots));
    plots = cellfun(@drawing, plots, 'UniformOutput', false);
    watchers = {@(varargin) draw_all(window(1), panels, plots, varargin{:})};
end

function draw = drawing(given)
    % The Toolbox's own plot functions are known by their names.
    usual = {'optimplotfval', 'fval', 'Objective'
             'optimplotfvalconstr', 'fval', 'Objective'
             'optimplot', 'fval', 'Objective'
             'optimplotresnorm', 'resnorm', 'Sum of squares'
             'optimplotconstrviolation', 'constrviolation', 'Constraint violation'
             'optimplotfirstorderopt', 'firstorderopt', 'First-order optimality'
             'optimplotstepsize', 'stepsize', 'Step size'
             'optimplotfunccount', 'funccount', 'Function evaluations'
             'optimplotx', '', 'Current point'};
    name = given;
    if isa(given, 'function_handle')
        name = regexprep(func2str(given), '^@', '');
    end
    row = find(strcmp(name, usual(:, 1)));
    if isempty(row)
        draw = ferropt.handle(given, 'PlotFcn');
    else
        draw = @(x, values, state, varargin) draw_usual(usual{row, 2:3}, x, values, state);
    end
end

function stop = draw_usual(field, label, x, values, state)
    stop = false;
    curve = findobj(gca(), 'Tag', 'progress');
    if isempty(curve)
        curve = line('XData', [], 'YData', [], 'Marker', '.', 'MarkerSize', 12, 'Tag', 'progress');
        title(label);
    end
    value = ferropt.field(values, field);
    if isempty(field)
        set(curve, 'XData', 1:numel(x), 'YData', real(x(:)'), 'LineStyle', 'none');
    elseif strcmp(state, 'iter') && ~isempty(value)
        if ~isscalar(value)
            value = norm(value(:), Inf);
        end
        set(curve, 'XData', [reshape(get(curve, 'XData'), 1, []), values.iteration], ...
            'YData', [reshape(get(curve, 'YData'), 1, []), real(value)]);
    end
end

function stop = draw_all(window, panels, plots, x, values, state, varargin)
    % Closing the figure ends the drawing, but not the solve. A redraw may cost more than an
    % iteration.
    stop = false;
    if ~ishghandle(window)
        return
    end
    set(0, 'CurrentFigure', window);
    for k = 1:numel(plots)
        set(window, 'CurrentAxes', panels{k});
        stop = any(plots{k}(x, values, state, varargin{:})) || stop;
    end
    if toc(get(window, 'UserData')) > 0.3 || strcmp(state, 'done')
        drawnow();
        set(window, 'UserData', tic);
    end
end
