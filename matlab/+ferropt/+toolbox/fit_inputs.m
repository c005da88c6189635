function [given, extras] = fit_inputs(solver, inputs, leading)
    % The leading fields, then lb, ub, A, b, Aeq, beq, nonlcon and options, from either call form.

    place = numel(leading) + 3;
    if numel(inputs) >= place && (isstruct(inputs{place}) || isobject(inputs{place}) || ...
                                  (isempty(inputs{place}) && numel(inputs) > place && ...
                                   ~isempty(inputs{place + 1})))
        inputs = [inputs(1:place - 1), cell(1, 5), inputs(place:end)];
    end
    fields = [leading, {'lb', 'ub', 'Aineq', 'bineq', 'Aeq', 'beq', 'nonlcon', 'options'}];
    [given, extras] = ferropt.toolbox.inputs(solver, inputs, fields, numel(leading));
end
