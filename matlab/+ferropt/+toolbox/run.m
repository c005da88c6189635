function [Result, exitflag, message] = run(Prob, S, solve)
    % Solves under the settings S, and gives the outcome in the toolbox's terms. solve takes the
    % name of a solver and Prob.

    persistent table
    if isempty(table)
        table = algorithms();
    end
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
    row = find(strcmp(S.Algorithm, table(:, 1)));
    if isempty(row)
        error('ferropt:option', 'There is no Algorithm ''%s''. See help %s.', S.Algorithm, ...
              S.solver);
    end
    Result = solve(table{row, 2 + is_linear}, Prob);
    exitflag = 1;
    message = Result.ExitText;
    if Result.ExitFlag ~= 0 || strcmp(S.solver, 'quadprog')
        [exitflag, message] = outcome(Result, S, is_linear);
    end
    if ~strcmp(S.Display, 'off')
        ferropt.toolbox.report(S, exitflag, message);
    end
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

function table = algorithms()
    % Each value of Algorithm, with the solver for functions and that for linear or quadratic data.
    % The last five are those of Octave's optim package.
    table = {'auto', 'auto', 'auto'
             'dual-simplex', 'auto', 'auto'
             'dual-simplex-highs', 'auto', 'auto'
             'dual-simplex-legacy', 'auto', 'auto'
             'interior-point', 'barrier', 'ipm_pc_chol'
             'interior-point-convex', 'barrier', 'ipm_pc_chol'
             'interior-point-legacy', 'barrier', 'ipm_pc_chol'
             'active-set', 'conSolve', 'qpopt'
             'sqp', 'conSolve', 'qpopt'
             'sqp-legacy', 'conSolve', 'qpopt'
             'simplex', 'conSolve', 'qpopt'
             'trust-region', 'sTrustr', 'auto'
             'trust-region-dogleg', 'sTrustr', 'auto'
             'trust-region-reflective', 'sTrustr', 'auto'
             'levenberg-marquardt', 'sTrustr', 'auto'
             'quasi-newton', 'ucSolve', 'auto'
             'lm_feasible', 'auto', 'auto'
             'lm_svd_feasible', 'auto', 'auto'
             'octave_sqp', 'conSolve', 'qpopt'
             'd2_min', 'auto', 'auto'
             'siman', 'auto', 'auto'};
end
