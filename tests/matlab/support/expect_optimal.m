function expect_optimal(Result, x, f, v)
    % Fails unless the solve succeeded, the recomputed errors agree, and the values are as given.
    % [] skips a value that is not unique.

    expect(Result.ExitFlag == 0, '%s on %s: %s', Result.Solver, Result.Name, Result.ExitText);
    [worst, objective] = optimality_error(Result.Prob, Result);
    expect(worst <= 1e-6, '%s on %s: error %g.', Result.Solver, Result.Name, worst);
    expect_near(Result.f_k, objective, 1e-10);
    if ~isempty(x)
        expect_near(Result.x_k, x, 1e-5);
    end
    if ~isempty(f)
        expect_near(Result.f_k, f, 1e-6);
    end
    if nargin > 3
        expect_near(Result.v_k, v, 1e-5);
    end
end
