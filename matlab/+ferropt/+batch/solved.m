function Result = solved(solver, Prob, is_alone, is_restated)
    % The Result as the gateway gives it, without the Prob that the caller has. A solve that is not
    % alone has one core.

    if ~is_alone && isstruct(Prob) && ...
        isempty(ferropt.field(ferropt.field(Prob, 'FERROPT'), 'Threads'))
        Prob.FERROPT.Threads = 1;
    end
    if is_restated
        Result = ferropt.lifting.reformulation(solver, Prob, {});
    else
        Result = ferropt.solve(solver, Prob);
    end
    Result.Prob = Result.Prob.optParam;
end
