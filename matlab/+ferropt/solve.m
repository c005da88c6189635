function Result = solve(solver, Prob)
    % Runs a solver, and adds to its Result what only this side knows.

    started = tic;
    cpu = cputime;
    Result = ferropt.gateway('solve', solver, ferropt.portable(Prob));
    for label = {'Name', 'P', 'probType'}
        if isfield(Prob, label{1})
            Result.(label{1}) = Prob.(label{1});
        end
    end
    for k = 1:numel(Result.Warnings)
        warning('ferropt:input', '%s', Result.Warnings{k});
    end
    if isfield(Prob, 'QP') && isfield(Prob.QP, 'F')
        Result.H_k = Prob.QP.F;
    end
    Result.solvType = Result.probType;
    Result.CPUtime = cputime - cpu;
    Result.REALtime = toc(started);
    Result.Prob = Prob;
end
