function bench_solve(solver, limits, table, varargin)
    % Writes a line for each file: verdict, seconds, objective, iterations, residual.
    %
    % limits holds the time limit, the time within which solves are repeated, and how often.

    warning('off', 'ferropt:convention');
    limits = sscanf(limits, '%f');
    [solver, withheld] = strtok(solver, '/');
    stream = fopen(table, 'w');
    for file = varargin
        Whole = load_problem(file{1});
        Whole.MIP = [];
        Prob = without_derivatives(Whole, withheld(2:end));
        Prob.MaxCPU = limits(1);
        Prob.FERROPT.Threads = 1;
        if strcmp(solver, 'glpk')
            [solve, judge] = glpk_calls(Prob);
        elseif strcmp(solver, 'crossover')
            Prob.FERROPT.Crossover = 1;
            solve = @() tomRun('ipm_pc_chol', Prob);
            judge = @judge_vertex;
        elseif strcmp(solver, 'lpSimplex')
            solve = @() tomRun(solver, Prob);
            judge = @judge_vertex;
        else
            solve = @() tomRun(solver, Prob);
            judge = @(Result) judge_result(setfield(Result, 'Prob', Whole), withheld);
        end
        times = [];
        while numel(times) < limits(3) && sum(times) < limits(2)
            started = tic;
            result = solve();
            times(end + 1) = toc(started); %#ok
        end
        [verdict, objective, iterations, residual] = judge(result);
        fprintf(stream, '%s\t%.6g\t%.17g\t%d\t%.3g\n', ...
                verdict, min(times), objective, iterations, residual);
    end
    fclose(stream);
end

function [verdict, objective, iterations, residual] = judge_result(Result, withheld)
    verdict = 'failed';
    if isfield(Result.Prob, 'PENOPT')
        [verdict, objective, iterations, residual] = judge_semidefinite(Result);
        return
    end
    [residual, objective] = optimality_error(Result.Prob, Result, strcmp(withheld, '/values'));
    iterations = Result.Iter;
    if isfield(Result.Prob, 'AMPL')
        iterations = max([1, Result.FuncEv, Result.ConstrEv]);
    end
    if Result.ExitFlag == 0
        verdict = 'optimal';
    elseif Result.ExitFlag == 4 && proves_infeasible(Result.Prob, Result.Certificate)
        verdict = 'infeasible';
    elseif Result.ExitFlag == 2 && proves_unbounded(Result.Prob, Result.Certificate)
        verdict = 'unbounded';
    end
end

function [verdict, objective, iterations, residual] = judge_semidefinite(Result)
    [residual, objective] = semidefinite_error(Result.Prob, Result);
    iterations = Result.PENOPT.iresults(2);
    verdicts = {'optimal', 'failed', 'unbounded', 'failed', 'infeasible'};
    verdict = verdicts{Result.ExitFlag + 1};
    if any(Result.ExitFlag == [2 4]) && ~proves_semidefinite(Result.Prob, Result)
        verdict = 'failed';
    end
end

function [verdict, objective, iterations, residual] = judge_vertex(Result)
    [verdict, objective, iterations, residual] = judge_result(Result, '');
    if ~is_vertex(Result)
        verdict = 'failed';
    end
end

function [solve, judge] = glpk_calls(Prob)
    % Octave's glpk has no range rows, so those are given twice.
    equal = Prob.b_L == Prob.b_U;
    above = isfinite(Prob.b_U) & ~equal;
    below = isfinite(Prob.b_L) & ~equal;
    A = [Prob.A(equal, :); Prob.A(above, :); Prob.A(below, :)];
    b = [Prob.b_U(equal); Prob.b_U(above); Prob.b_L(below)];
    kinds = [repmat('S', 1, nnz(equal)), repmat('U', 1, nnz(above)), repmat('L', 1, nnz(below))];
    settings = struct('msglev', 0, 'tmlim', 1000 * Prob.MaxCPU);
    inputs = {Prob.QP.c, A, b, Prob.x_L, Prob.x_U, kinds, repmat('C', 1, Prob.N), ...
              Prob.ObjSense, settings};
    solve = @() call_glpk(inputs);
    judge = @(result) deal(result.verdict, result.f + Prob.ObjConstant, 0, 0);
end

function result = call_glpk(inputs)
    [~, f, failure, extra] = glpk(inputs{:});
    result = struct('verdict', 'failed', 'f', f);
    if failure == 0 && extra.status == 5
        result.verdict = 'optimal';
    end
end
