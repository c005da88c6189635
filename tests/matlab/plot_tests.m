function tests = plot_tests()
    % plotResult.
    tests = localfunctions;
end

function data = drawn(panel, field)
    data = get(flipud(findobj(panel, 'Type', 'line')), {field});
end

function test_the_curves_are_the_history_and_the_filter()
    closer = hidden_figure(); %#ok
    Result = filterSQP(with_fields(disc_problem(), 'Name', '`rm x` %s \n'));
    panels = plotResult(Result);
    expect(numel(panels) == 4 && isequal(drawn(panels(1), 'YData'), {Result.History.f'}));
    expect(isequal(drawn(panels(2), 'YData'), {max(Result.History.primal', 1e-16)}));
    expect_text(get(get(panels(1), 'Title'), 'String'), 'of ?rm x? ?s ?n');
    expect(isequal(Result.Filter.iterates(1, :), [23, 7]));
    expect(ismember(Result.Filter.entries, Result.Filter.iterates, 'rows'));
    curves = drawn(panels(4), 'YData');
    expect(isequal(curves{1}, Result.Filter.iterates(:, 2)'));
    expect(ismember(Result.Filter.entries(:, 2), curves{2}));
end

function test_every_kind_of_result_can_be_drawn()
    closer = hidden_figure(); %#ok
    for pair = {'barrier', 'ipm_pc_chol', 'auto', 'auto'
                disc_problem(), production_plan(5, 2), lpAssign(1, [], [], [], 2, 1), ...
                with_fields(disc_problem(), 'c_U', -1)}
        Result = tomRun(pair{:});
        expect(numel(plotResult(Result)) == 3 + ~isempty(Result.Filter));
    end
    plotResult(tomRun('filterSQP', hanging_chain(20)));
    expect_error(@() plotResult(disc_problem()), 'ferropt:type');
end

function test_plot_functions_of_the_toolbox()
    closer = hidden_figure(); %#ok
    window = gcf();
    set(window, 'Tag', 'ferropt_progress');
    restore = with_compat(); %#ok
    own = @(~, values, ~) values.iteration == 3;
    options = optimoptions('fminunc', 'Display', 'off', 'PlotFcn', ...
                           {@optimplotfval, 'optimplotx', own});
    [x, f, flag] = fminunc(@(x) sum((x - [1; 2]).^4), [0; 0], options);
    curves = get(findobj(window, 'Tag', 'progress'), 'YData');
    [~, order] = sort(cellfun('prodofsize', curves));
    expect(flag == -1 && isequal(curves{order(1)}, x') && isequal(curves{order(2)}([1, end]), ...
                                                                  [17, f]));
end
