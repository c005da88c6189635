function F = residuals(Prob, extras, is_damped)
    % The functions of a problem with residuals, and F.first, their values at the start. Linear
    % ones are F.C * x - F.y. Damping adds Prob.LS.damp * Prob.LS.L * x, by default with L = I.

    F = ferropt.lifting.handles(Prob, extras);
    if isempty(F.r)
        error('ferropt:solver', 'This solver needs residuals, from clsAssign or llsAssign.');
    elseif ~ferropt.lifting.is_linear_fit(Prob)
        F.first = F.r(F.start);
        return
    end
    origin = zeros(Prob.N, 1);
    Exact = ferropt.lifting.handles(setfield(Prob, 'NumDiff', 0), extras);
    [F.C, F.y] = deal(sparse(Exact.J(origin)), -F.r(origin));
    if is_damped && any(ferropt.field(Prob.LS, 'damp'))
        L = ferropt.field(Prob.LS, 'L');
        if isempty(L)
            L = speye(Prob.N);
        end
        [F.C, F.y] = deal([F.C; Prob.LS.damp * L], [F.y; zeros(size(L, 1), 1)]);
    end
    if ~(all(isfinite(nonzeros(F.C))) && all(isfinite(F.y)))
        error('ferropt:value', 'The data of a linear fit must be finite.');
    end
    F.first = F.C * F.start - F.y;
end
