function Result = least_squares(solver, Given)
    % Linear least squares as a quadratic program. The residuals become variables, since C'C would
    % square the condition and fill in.

    Prob = ProbCheck(Given);
    F = ferropt.lifting.residuals(Prob, {}, strcmpi(solver, 'Tlsqr'));
    [m, unit, constant] = deal(numel(F.y), norm(F.y, Inf) + ~any(F.y), ...
                               sum([Prob.ObjConstant, Prob.fConstant]));
    % LSSOL also takes a linear term.
    cost = Prob.QP.c * strcmpi(solver, 'lssol');
    Z = struct('c', [cost / unit^2; zeros(m, 1)], 'F', speye(m), 'x_0', F.first / unit, ...
               'x_L', -Inf(m, 1), 'S', speye(m) / unit, 'B', -speye(m), 'b_L', zeros(m, 1), ...
               'b_U', zeros(m, 1));
    [Prob.ObjConstant, Prob.fConstant] = deal(0);
    Result = ferropt.lifting.solve(solver, Prob, F, Z);
    for name = {'g_k', 'v_k', 'y_k'}
        Result.(name{1}) = unit^2 * Result.(name{1});
    end
    Result.f_k = Result.r_k' * Result.r_k / 2 + cost' * Result.x_k + constant;
    Result.f_0 = unit^2 * Result.f_0 + constant;
    Result.Prob = Result.Prob.optParam;
    Result = ferropt.with_prob(Result, Given);
end
