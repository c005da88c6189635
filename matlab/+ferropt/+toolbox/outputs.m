function [output, lambda] = outputs(Result, message)
    % The toolbox's output and lambda, with g + A'*ineqlin + ... - lower + upper = 0.

    [Prob, x, y, m] = deal(Result.Prob, Result.x_k, Result.y_k, numel(Result.Ax));
    residual = Result.g_k - Result.v_k(1:numel(x));
    violation = 0;
    if m > 0
        residual = residual - Prob.A' * y(1:m);
        violation = max([0; Result.Ax - Prob.b_U; Prob.b_L - Result.Ax]);
    end
    [c, inequalities] = deal(Result.c_k, ferropt.field(ferropt.field(Result, 'TOOLBOX'), ...
                                                       'inequalities'));
    if ~isempty(c) && ~isempty(Result.cJac)
        residual = residual - Result.cJac' * y(m + 1:end);
        violation = max([violation; c; -c(inequalities + 1:end)]);
    end
    output = struct('iterations', Result.Iter, 'algorithm', Result.SolverAlgorithm, ...
                    'message', message, 'cgiterations', [], 'constrviolation', violation, ...
                    'firstorderopt', max([0; abs(residual)]));
    if isempty(inequalities)
        output.linearsolver = 'sparse';
    else
        steps = [0; Result.History.step];
        [output.funcCount, output.stepsize] = deal(Result.TOOLBOX.calls, steps(end));
        % Octave's own functions count the successful steps.
        [output.successful, output.lssteplength] = deal(nnz(steps), 1);
        % The point that is returned is the best that was seen.
        best = struct('x', x, 'fval', Result.f_k, 'constrviolation', violation, ...
                      'firstorderopt', output.firstorderopt);
        output.bestfeasible = [];
        if Result.KKT.primal <= Prob.optParam.cTol && ~strcmp(Result.Status, 'crossed')
            output.bestfeasible = best;
        end
    end
    lambda = ferropt.toolbox.multipliers(Result.v_k, numel(x), Prob, inequalities);
end
