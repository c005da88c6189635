function handles = plotResult(Result)
    % PLOTRESULT  Draw the course of a solve in the current figure.
    %
    %   plotResult(Result) draws the objective, the violation and the optimality errors by
    %   iteration, from Result.History. After a filter method it adds the iterates and the final
    %   filter, from Result.Filter. handles = plotResult(Result) returns the axes.
    %
    %   Example:
    %     plotResult(tomRun('filterSQP', hanging_chain(20)));
    %
    %   See also PrintResult, tomRun.

    if ~(nargin == 1 && isscalar(Result) && isfield(Result, 'History') && isstruct(Result.History))
        error('ferropt:type', 'plotResult takes one Result of a solver.');
    end
    [History, Filter] = deal(Result.History, ferropt.field(Result, 'Filter'));
    clf;
    layout = [3, 1; 2, 2];
    layout = layout(1 + ~isempty(Filter), :);
    panels = arrayfun(@(k) subplot(layout(1), layout(2), k), 1:prod(layout));
    objective = History.f;
    objective(History.phase ~= 0) = NaN;
    draw(panels(1), History.Iter, objective, heading(Result), 'linear');
    draw(panels(2), History.Iter, visible(History.primal), 'violation', 'log');
    errors = visible([History.dual, History.gap]);
    errors(History.phase ~= 0, :) = NaN;
    curves = draw(panels(3), History.Iter, errors, 'dual error, and gap (dashed)', 'log');
    set(curves(2:end), 'LineStyle', '--');
    % Legends would cover the curves.
    for panel = panels(2 + isempty(Filter):3)
        xlabel(panel, 'iteration');
    end
    if ~isempty(Filter)
        sense = [ferropt.field(Result.Prob, 'ObjSense'), 1];
        draw_filter(panels(4), Filter, sense(1));
    end
    if nargout > 0
        handles = panels;
    end
end

function text = heading(Result)
    text = 'objective';
    if ischar(Result.Name) && ~isempty(Result.Name)
        % Some graphics toolkits run what a title quotes.
        name = char(min(double(Result.Name(1, 1:min(end, 20))), 127));
        text = [text ' of ' regexprep(name, '[^A-Za-z0-9 _.,:+-]', '?')];
    end
end

function values = visible(values)
    % A logarithmic axis cannot show zero, so it stands at the rounding level.
    values(values < 1e-16) = 1e-16;
    values(isinf(values)) = NaN;
end

function curves = draw(panel, iterations, values, label, scale)
    curves = plot(panel, iterations, values, '.-', 'MarkerSize', 10);
    set(panel, 'YScale', scale, 'XLim', [0, max([1; iterations])], 'YMinorTick', 'off');
    if strcmp(scale, 'log')
        top = 4 * ceil(log10(max([1; values(:)])) / 4);
        set(panel, 'YLim', 10.^[-17, top + 1], 'YTick', 10.^(-16:4 * ceil((top + 16) / 24):top));
    end
    title(panel, label, 'Interpreter', 'none');
end

function draw_filter(panel, Filter, sense)
    violations = [Filter.iterates(:, 1); Filter.entries(:, 1)];
    least = max(1e-16, min([1; violations(violations > 0)]));
    semilogx(panel, max(Filter.iterates(:, 1), least), Filter.iterates(:, 2), '.-', ...
             'MarkerSize', 10);
    if ~isempty(Filter.entries)
        % The staircase bounds the pairs that the filter refuses.
        entries = sortrows([max(Filter.entries(:, 1), least), Filter.entries(:, 2)]);
        worst = sense * max(sense * [Filter.iterates(:, 2); entries(:, 2)]);
        h = [kron(entries(:, 1), [1; 1]); max([least; violations])];
        f = [worst; kron(entries(:, 2), [1; 1])];
        line(h, f, 'Parent', panel, 'Color', [0.85, 0.33, 0.1], 'LineWidth', 1.5);
    end
    ends = [floor(log10(least)), max(floor(log10(least)) + 1, ...
                                     ceil(log10(max([least; violations]))))];
    set(panel, 'XMinorTick', 'off', 'XLim', 10.^ends, 'XTick', ...
        10.^(ends(1):ceil(diff(ends) / 4):ends(2)));
    xlabel(panel, 'sum of violations');
    title(panel, 'objective, and the filter (steps)');
end
