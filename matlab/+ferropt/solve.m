function Result = solve(solver, Prob, varargin)
    % Runs one of the kernels' solvers. Further arguments go to the user's functions, after Prob.

    % A small solve costs less than the preparation, so the gateway says whether that is needed.
    Result = ferropt.gateway('solve', solver, Prob);
    if isempty(Result)
        if ferropt.lifting.is_linear_fit(Prob) && takes_it_as_a_program(solver, Prob)
            Result = ferropt.lifting.least_squares(solver, Prob);
            return
        end
        [data, table, added_rows] = ferropt.prepared(Prob, varargin);
        Result = ferropt.gateway('solve', solver, data, table);
        if added_rows > 0
            for name = {'c_k', 'cState', 'cJac', 'v_k', 'y_k'}
                Result.(name{1})(max(1, end - added_rows + 1):end, :) = [];
            end
        end
    end
    Result = ferropt.with_prob(Result, Prob, Result.Prob);
end

function answer = takes_it_as_a_program(solver, Prob)
    solvers = ferropt.solvers();
    answer = isempty(ferropt.field(Prob.FUNCS, 'c')) && ...
        any(strcmpi(solver, [{'', 'auto'}, {solvers([solvers.class] == 1).name}]));
end
