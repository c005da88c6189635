function Result = solve(solver, Prob, varargin)
    % Runs a solver, and adds to its Result what only this side knows.
    %
    % Further arguments go to the user's functions, after Prob.

    started = tic;
    cpu = cputime;
    data = ferropt.portable(Prob);
    table = ferropt.callbacks(Prob, varargin);
    added_rows = 0;
    if isfield(Prob, 'PENOPT')
        [data, table, added_rows] = ferropt.matrix_rows(data, table, Prob);
    end
    if isempty(table)
        Result = ferropt.gateway('solve', solver, data);
    else
        Result = ferropt.gateway('solve', solver, data, table{1});
    end
    if added_rows > 0
        for name = {'c_k', 'cState', 'cJac', 'v_k', 'y_k'}
            Result.(name{1})(max(1, end - added_rows + 1):end, :) = [];
        end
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
