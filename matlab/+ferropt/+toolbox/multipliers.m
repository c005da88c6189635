function lambda = multipliers(v, n, Prob, inequalities)
    % The toolbox's lambda from v_k. It has nonlinear parts if their number of inequalities is
    % given.

    [z, y, m] = deal(v(1:n, 1), 0 - v(n + 1:end, 1), numel(Prob.b_U));
    lambda = struct('lower', z .* (z > 0) + 0, 'upper', 0 - z .* (z < 0), ...
                    'ineqlin', y(1:Prob.mIneq, 1), 'eqlin', y(Prob.mIneq + 1:m, 1));
    if ~isempty(inequalities)
        lambda.ineqnonlin = y(m + 1:m + inequalities, 1);
        lambda.eqnonlin = y(m + inequalities + 1:end, 1);
    end
end
