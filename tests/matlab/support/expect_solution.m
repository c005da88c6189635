function expect_solution(Result, Whole, x, f, v)
    % expect_optimal for a solve that may have had fewer derivatives than the problem Whole.

    expect(Result.ExitFlag == 0, '%s (%s) on %s: %s', Result.Solver, Result.SolverAlgorithm, ...
           Result.Name, Result.ExitText);
    is_differenced = ~isempty(Whole.FUNCS.g) && isempty(Result.Prob.FUNCS.g) || ...
                     ~isempty(Whole.FUNCS.dc) && isempty(Result.Prob.FUNCS.dc);
    expect(optimality_error(Whole, Result, is_differenced) <= 1e-6);
    expect_near([Result.x_k; Result.f_k; Result.v_k], [x; f; v], 2e-4);
end
