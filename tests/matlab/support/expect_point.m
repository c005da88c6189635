function expect_point(Result, x, f, v)
    % Fails unless the solve succeeded with these values. It suits a Prob without derivatives.

    expect(Result.ExitFlag == 0, '%s: %s', Result.Solver, Result.ExitText);
    expect_near([Result.x_k; Result.f_k; Result.v_k], [x; f; v], 1e-5);
end
