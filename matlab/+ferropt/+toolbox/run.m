function [Result, exitflag, message] = run(Prob, S)
    % Solves under the settings S, and gives the outcome in the toolbox's terms.

    Prob.optParam = S.optParam;
    Prob.optParam.MaxIter = S.MaxIter;
    Prob.optParam.MaxFunc = S.MaxFunc;
    Prob.MaxCPU = S.MaxCPU;
    Prob.FERROPT = S.FERROPT;
    Prob.PriLevOpt = 2 * (strncmp(S.Display, 'iter', 4) || strcmp(S.Display, 'testing'));
    try
        Result = tomRun(method(S), Prob);
    catch failure
        if strncmp(failure.identifier, 'ferropt:', 8)
            error(failure.identifier, '%s: %s', S.solver, reworded(failure.message));
        end
        rethrow(failure);
    end
    if Result.ExitFlag == 0
        exitflag = 1;
        message = strrep(Result.ExitText, 'FERROPT.FeasibilityTolerance and FERROPT.', ...
                         'ConstraintTolerance and ');
    else
        [exitflag, message] = without_success(Result, S);
    end
    if strncmp(S.Display, 'final', 5) || (strncmp(S.Display, 'notify', 6) && exitflag <= 0)
        fprintf('%s\n', message);
    end
end

function name = method(S)
    is_linear = any(strcmp(S.solver, {'linprog', 'quadprog', 'lsqlin'}));
    switch S.Algorithm
        case {'auto', 'dual-simplex', 'dual-simplex-highs', 'dual-simplex-legacy'}
            names = {'auto', 'auto'};
        case {'interior-point', 'interior-point-convex', 'interior-point-legacy'}
            names = {'barrier', 'ipm_pc_chol'};
        case {'active-set', 'sqp', 'sqp-legacy', 'simplex'}
            names = {'conSolve', 'qpopt'};
        case {'trust-region', 'trust-region-reflective', 'levenberg-marquardt'}
            names = {'sTrustr', 'auto'};
        case 'quasi-newton'
            names = {'ucSolve', 'auto'};
        otherwise
            error('ferropt:option', 'There is no Algorithm ''%s''. See help %s.', ...
                  S.Algorithm, S.solver);
    end
    name = names{1 + is_linear};
end

function [exitflag, message] = without_success(Result, S)
    message = reworded(Result.ExitText);
    flags = [0, -3, 0, -2];
    exitflag = flags(Result.ExitFlag);
    errors = [Result.KKT.primal, max(Result.KKT.dual, Result.KKT.gap)];
    primal = [ferropt.field(S.FERROPT, 'FeasibilityTolerance'), 1e-6];
    dual = [ferropt.field(S.FERROPT, 'OptimalityTolerance'), 1e-6];
    asked = [primal(1), dual(1)];
    if strncmp(message, 'Stopped at the request', 22)
        exitflag = -1;
        if Result.f_k < S.lowest
            [exitflag, message] = deal(-3, 'The objective fell below ObjectiveLimit.');
        end
    elseif Result.ExitFlag ~= 3
        return
    elseif all(errors <= max(asked, 1e-6)) && any(errors > asked)
        exitflag = 2 + strcmp(S.solver, 'linprog');
        message = [message ' It passes the check at the default tolerances.'];
    elseif ~isempty(Result.KKT.obstacle)
        exitflag = 2;
    elseif ~isfield(Result, 'TOOLBOX')
        exitflag = -7;
    elseif errors(1) > max(asked(1), 1e-6)
        exitflag = -2;
    end
end

function text = reworded(text)
    words = {' \(Prob\.FUNCS\.\w+\)', ''
             'FERROPT\.FeasibilityTolerance', 'ConstraintTolerance'
             'FERROPT\.OptimalityTolerance', 'OptimalityTolerance'
             '(Prob\.)?optParam\.MaxIter', 'MaxIterations'
             '(Prob\.)?optParam\.MaxFunc', 'MaxFunctionEvaluations'
             '(Prob\.)?optParam\.size_x', 'TypicalX'
             'Prob\.optParam\.DiffInt', 'FiniteDifferenceStepSize'
             'Prob\.FERROPT\.Diff', 'Diff'
             'Prob\.MaxCPU', 'MaxTime'
             '(Prob\.)?\<x_0', 'x0'
             '(Prob\.)?\<x_L', 'lb'
             '(Prob\.)?\<x_U', 'ub'
             '\<b_[LU]', '[b; beq]'
             '^A must', '[A; Aeq] must'
             '^c must', 'f must'
             '^F must', 'H must'
             'checkDerivs', 'CheckGradients'
             ' Result\.Certificate has the \w+\.', ''};
    text = regexprep(text, words(:, 1), words(:, 2));
end
