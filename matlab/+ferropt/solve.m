function Result = solve(solver, Prob, varargin)
    % Runs a solver, and adds to its Result what only this side knows.
    %
    % Further arguments go to the user's functions, after Prob.

    started = tic;
    cpu = cputime;
    data = ferropt.portable(Prob);
    table = ferropt.callbacks(Prob, varargin);
    if isempty(table)
        Result = ferropt.gateway('solve', solver, data);
    else
        Result = ferropt.gateway('solve', solver, data, table{1});
    end
    for label = {'Name', 'P', 'probType'}
        if isfield(Prob, label{1})
            Result.(label{1}) = Prob.(label{1});
        end
    end
    for k = 1:numel(Result.Warnings)
        warning('ferropt:input', '%s', Result.Warnings{k});
    end
    if isfield(Prob, 'QP') && isfield(Prob.QP, 'F') && isempty(table)
        Result.H_k = Prob.QP.F;
    end
    Result.solvType = Result.probType;
    Result.CPUtime = cputime - cpu;
    Result.REALtime = toc(started);
    Result.Prob = Prob;
end
