function [x, fval, level, exitflag, output, lambda] = attain(S, fun, x0, goal, weight, rows, extras)
    % The work of fminimax and fgoalattain. rows is {A, b, Aeq, beq, lb, ub, nonlcon}.

    Prob = ferropt.toolbox.completed(numel(x0), rows(1:6));
    Prob.x_0 = full(ferropt.toolbox.numbers(x0(:), 'x0'));
    if any(Prob.x_L > Prob.x_U)
        [x, fval, level, exitflag, lambda] = deal(x0, [], [], -2, []);
        output = struct('iterations', 0, 'funcCount', 0, 'message', 'lb exceeds ub.');
        ferropt.toolbox.report(S, exitflag, output.message);
        return
    end
    adapted = @(fun, name, count) ferropt.LastCall(ferropt.toolbox.adapted(fun, name, size(x0), ...
                                                                           extras), count);
    objectives = adapted(fun, 'fun', 1 + S.gradient);
    Prob.FUNCS.r = @(x) objectives.output(x, 1);
    if S.gradient
        Prob.FUNCS.J = @(x) objectives.output(x, 2).';
    end
    inequalities = 0;
    if ~isempty(rows{7})
        [Prob, inequalities] = with_nonlcon(Prob, ...
                                            adapted(rows{7}, 'nonlcon', 2 + 2 * S.row_gradients));
    end
    S.own_values = @(values, x, ~) with_objectives(values, objectives.output(x, 1));
    solve = @(solver, Prob) attained(solver, Prob, goal, weight, S.absolutes, ...
                                     objectives, inequalities);
    [Result, exitflag, message] = ferropt.toolbox.watched(Prob, S, size(x0), extras, solve);
    x = reshape(Result.x_k, size(x0));
    [fval, level] = deal(objectives.output(Result.x_k, 1), Result.f_k);
    [output, lambda] = ferropt.toolbox.outputs(Result, message);
end

function Result = attained(solver, Prob, goal, weight, absolutes, objectives, inequalities)
    Result = ferropt.lifting.attainment(solver, Prob, ferropt.lifting.residuals(Prob, {}, ...
                                                                                false), ...
                                        goal, weight, 0, absolutes);
    Result.TOOLBOX = struct('calls', objectives.calls, 'inequalities', inequalities);
end

function values = with_objectives(values, objectives)
    [values.attainfactor, values.maxfval, values.fval] = deal(values.fval, values.fval, objectives);
end

function [Prob, inequalities] = with_nonlcon(Prob, last)
    start = min(max(Prob.x_0, Prob.x_L), Prob.x_U);
    [inequalities, equations] = deal(numel(last.output(start, 1)), numel(last.output(start, 2)));
    if inequalities + equations == 0
        return
    end
    Prob.mNonLin = inequalities + equations;
    [Prob.c_L, Prob.c_U] = deal([-Inf(inequalities, 1); zeros(equations, 1)], ...
                                zeros(inequalities + equations, 1));
    Prob.FUNCS.c = @(x) [reshape(last.output(x, 1), [], 1); reshape(last.output(x, 2), [], 1)];
    if numel(last.outputs) == 4
        Prob.FUNCS.dc = @(x) [last.output(x, 3), last.output(x, 4)].';
    end
end
