function Result = least_squares(solver, Given, F)
    % Linear least squares as a quadratic program. The residuals become variables, since C'C would
    % square the condition and fill in. A caller that has checked the problem gives F too.

    Prob = Given;
    if nargin < 3
        Prob = ProbCheck(Given);
        F = ferropt.lifting.residuals(Prob, {}, strcmpi(solver, 'Tlsqr'));
    end
    m = numel(F.y);
    unit = norm(F.y, Inf) + ~any(F.y);
    constant = sum([Prob.ObjConstant, Prob.fConstant]);
    % LSSOL also takes a linear term.
    cost = Prob.QP.c * strcmpi(solver, 'lssol');
    identity = sparse(1:m, 1:m, 1, m, m);
    Z = struct('c', [cost / unit^2; zeros(m, 1)], 'F', identity, 'x_0', F.first / unit, ...
               'x_L', -Inf(m, 1), 'S', identity / unit, 'B', -identity, 'b_L', zeros(m, 1), ...
               'b_U', zeros(m, 1));
    if Prob.mLin == 0 && ~any(cost)
        Prob.CALLER.fitted_variables = Prob.N;
    end
    Prob.ObjConstant = 0;
    Prob.fConstant = 0;
    Result = ferropt.lifting.solve(solver, Prob, F, Z);
    Result.g_k = unit^2 * Result.g_k;
    Result.v_k = unit^2 * Result.v_k;
    Result.y_k = unit^2 * Result.y_k;
    Result.f_k = Result.r_k' * Result.r_k / 2 + cost' * Result.x_k + constant;
    Result.f_0 = unit^2 * Result.f_0 + constant;
    Result = ferropt.with_prob(Result, Given, Result.Prob.optParam);
end
