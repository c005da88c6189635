function [Result, exitflag, message] = run(Prob, S, solve)
    % Solves under the settings S, and gives the outcome in the toolbox's terms. solve takes the
    % name of a solver and Prob.

    if nargin < 3
        solve = @ferropt.solve;
    end
    Prob.optParam = S.optParam;
    Prob.optParam.MaxIter = S.MaxIter;
    Prob.optParam.MaxFunc = S.MaxFunc;
    Prob.MaxCPU = S.MaxCPU;
    Prob.FERROPT = S.FERROPT;
    Prob.PriLevOpt = 2 * (strncmp(S.Display, 'iter', 4) || strcmp(S.Display, 'testing'));
    Prob.CALLER.name = S.solver;
    is_linear = any(strcmp(S.solver, {'linprog', 'quadprog', 'lsqlin', 'lsqnonneg'}));
    table = ferropt.toolbox.algorithms();
    row = find(strcmp(S.Algorithm, table(:, 1)));
    if isempty(row)
        error('ferropt:option', 'There is no Algorithm ''%s''. See help %s.', S.Algorithm, ...
              S.solver);
    end
    Result = solve(table{row, 2 + is_linear}, Prob);
    [exitflag, message] = outcome(Result, S, is_linear);
    ferropt.toolbox.report(S, exitflag, message);
end

function [exitflag, message] = outcome(Result, S, is_linear)
    flags = [1, 0, -3, 0, -2];
    [exitflag, message] = deal(flags(Result.ExitFlag + 1), Result.ExitText);
    is_quadprog = strcmp(S.solver, 'quadprog');
    is_stopped = strcmp(Result.Status, 'stopped');
    if S.lowest > -1e20 && Result.f_k < S.lowest && (is_stopped || (is_quadprog && exitflag == 1))
        [exitflag, message] = deal(-3, 'The objective fell below ObjectiveLimit.');
    elseif is_stopped
        exitflag = -1;
    elseif is_quadprog && strcmp(Result.Status, 'local')
        exitflag = 4;
        if strcmp(S.Algorithm, 'interior-point-convex')
            exitflag = -6;
            message = ['The problem is not convex, as this Algorithm needs. ' message];
        end
    elseif Result.ExitFlag == 3
        [exitflag, message] = after_a_stall(Result, S, is_linear);
    end
end

function [exitflag, message] = after_a_stall(Result, S, is_linear)
    [exitflag, message] = deal(0, Result.ExitText);
    errors = [Result.KKT.primal, max(Result.KKT.dual, Result.KKT.gap)];
    primal = [ferropt.field(S.FERROPT, 'FeasibilityTolerance'), 1e-6];
    dual = [ferropt.field(S.FERROPT, 'OptimalityTolerance'), 1e-6];
    asked = [primal(1), dual(1)];
    if all(errors <= max(asked, 1e-6)) && any(errors > asked)
        exitflag = 2 + strcmp(S.solver, 'linprog');
        message = [message ' It passes the check at the default tolerances.'];
    elseif ~isempty(Result.KKT.obstacle)
        exitflag = 2;
    elseif is_linear
        exitflag = -7;
    elseif errors(1) > max(asked(1), 1e-6)
        exitflag = -2;
    end
end
