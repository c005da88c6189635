function tests = sqp_tests()
    % The SQP methods.
    tests = localfunctions;
end

function test_every_name_at_every_derivative_level()
    [Prob, x, f, v] = mixed_problem();
    names = [sqp_solvers(), bound_solvers(), {'auto', 'nlpSolve', 'npsol', 'filsqp'}];
    for solver = names
        for kept = {'', 'gradients', 'values'}
            Result = tomRun(solver{1}, without_derivatives(Prob, kept{1}));
            expect_solution(Result, Prob, x, f, v);
            expect_text(Result.SolverAlgorithm, 'SQP');
        end
    end
    expect(snopt(Prob).HessEv == 0 && filterSQP(Prob).HessEv > 0);
end

function test_every_hessian_with_every_step_control()
    [Prob, x, f, v] = mixed_problem();
    algorithms = {};
    for control = {'filterSQP', 'filterSQP', 'conSolve', 'conSolve', 'conSolve', 'conSolve'
                   'filter', 'l1', 'lagrangian', 'l1', 'han-powell', 'fletcher'}
        for curvature = {'hessian', 'bfgs', 'psb', 'sr1', 'lbfgs', 'reduced'}
            Result = tomRun(control{1}, with_fields(Prob, 'FERROPT.Merit', control{2}, ...
                                                    'FERROPT.Curvature', curvature{1}));
            expect_solution(Result, Prob, x, f, v);
            algorithms{end + 1} = Result.SolverAlgorithm; %#ok
        end
    end
    expect(numel(unique(algorithms)) == 36);
    expect_error(@() conSolve(with_fields(Prob, 'FERROPT.Merit', 'filter')), 'ferropt:option');
end

function test_fletchers_function_takes_full_steps_without_a_correction()
    % This is Powell's example of the Maratos effect, to which a smooth exact penalty is immune.
    Prob = conAssign(@(x) 10 * (x' * x - 1) - x(1), @(x) 20 * x - [1; 0], @(x) 20 * eye(2), ...
                     [], [], [], '', [cos(0.05); sin(0.05)], [], [], [], [], [], ...
                     @(x) x' * x, @(x) 2 * x', @(x, y) 2 * y * eye(2), [], 1, 1);
    [Prob.FERROPT.Merit, Prob.PriLevOpt] = deal('fletcher', 2);
    log = evalc('Result = conSolve(Prob);');
    expect_optimal(Result, [1; 0], -1, [0; 0; 9.5]);
    expect(isempty(strfind(log, 'rejected')) && all(Result.History.step(2:end - 1) == 1));
end

function test_the_reduced_hessian_with_few_degrees_of_freedom()
    % Without a limit on the temperature, the fit finds the sources that made the data.
    [Prob, x] = heated_rod(600, 4);
    Limited = with_fields(Prob, 'x_U', [0.9 * max(x(1:600)) * ones(600, 1); inf(4, 1)]);
    Exact = barrier(Limited);
    expect(any(Exact.v_k(1:600) < -1e-3));
    for solver = {'snopt', 'filterSQP'}
        Result = tomRun(solver{1}, with_fields(Prob, 'FERROPT.Curvature', 'reduced'));
        expect_optimal(Result, x, 0, zeros(1204, 1));
        expect_text(Result.SolverAlgorithm, 'reduced-Hessian');
        Result = tomRun(solver{1}, with_fields(Limited, 'FERROPT.Curvature', 'reduced'));
        expect_optimal(Result, [], Exact.f_k);
        expect_near(Result.x_k, Exact.x_k, 1e-3);
    end
end

function test_the_reduced_hessian_with_dependent_equations()
    Prob = conAssign(@(x) sum(cosh(x - [0; 1; 2; 3])), @(x) sinh(x - [0; 1; 2; 3]), [], [], ...
                     [], [], '', [5; 1; 0; 2], [], [], [1 -1 0 0; 0 1 -1 0; 1 0 -1 0; 0 0 1 -1], ...
                     zeros(4, 1), zeros(4, 1));
    Result = snopt(with_fields(Prob, 'FERROPT.Curvature', 'reduced'));
    expect_optimal(Result, 1.5 * ones(4, 1), 2 * sum(cosh([0.5, 1.5])));
end

function test_the_reduced_hessian_from_a_start_without_rank()
    % At the start all but one of the constraints' gradients vanish.
    n = 400;
    dc = @(x) [sparse(1, 1, 1, 1, n); x(2:end), x(1) * speye(n - 1)];
    Prob = conAssign(@(x) sum(x), @(x) ones(n, 1), [], [], [], [], '', zeros(n, 1), [], [], ...
                     [], [], [], @(x) x .* [1; x(1) * ones(n - 1, 1)], dc, [], [], ...
                     ones(n, 1), ones(n, 1));
    Result = snopt(with_fields(Prob, 'FERROPT.Curvature', 'reduced'));
    expect_optimal(Result, ones(n, 1), n, [zeros(n, 1); 2 - n; ones(n - 1, 1)]);
end

function test_solver_alg()
    merits = {'Lagrangian', 'Han-Powell', 'l1'};
    hessians = {'BFGS', 'exact Hessian'};
    for alg = 1:6
        Result = conSolve(with_fields(disc_problem(), 'Solver.Alg', alg));
        expect_optimal(Result, [-1; -1], -2, [0; 0; -0.5]);
        expect_text(Result.SolverAlgorithm, merits{ceil(alg / 2)});
        expect_text(Result.SolverAlgorithm, hessians{1 + mod(alg, 2)});
    end
    expect_error(@() nlpSolve(with_fields(disc_problem(), 'Solver.Alg', 3)), 'ferropt:option');
end

function test_the_maratos_effect_is_cured()
    % Powell's example: on the circle, a full step raises both the objective and the violation.
    Prob = conAssign(@(x) 10 * (x' * x - 1) - x(1), @(x) 20 * x - [1; 0], @(x) 20 * eye(2), ...
                     [], [], [], 'Maratos', [cos(0.05); sin(0.05)]);
    Prob = with_rows(Prob, @(x) x' * x, @(x) 2 * x', @(x, lam) 2 * lam * eye(2), 1, 1);
    Prob = with_fields(Prob, 'WarmStart', 1, 'DUNDEE.lam', [0; 0; 9.5]);
    for control = {'filterSQP', 'filterSQP', 'conSolve', 'conSolve', 'conSolve'
                   'filter', 'l1', 'lagrangian', 'l1', 'han-powell'}
        Result = tomRun(control{1}, with_fields(Prob, 'FERROPT.Merit', control{2}));
        expect_optimal(Result, [1; 0], -1, [0; 0; 9.5]);
        expect(Result.Iter <= 3, '%s took %d iterations.', Result.SolverAlgorithm, Result.Iter);
        % No step was cut short.
        expect(Result.History.step(2) > 0.049 && all(diff(Result.History.Iter) == 1));
    end
end

function test_an_inconsistent_linearisation()
    % At the start the equation's gradient is zero.
    Prob = conAssign(@(x) (x(1) - 3)^2 + x(2)^2, @(x) 2 * (x - [3; 0]), @(x) 2 * eye(2), ...
                     [], [], [], 'circle', [0; 0]);
    Prob = with_rows(Prob, @(x) x' * x, @(x) 2 * x', @(x, lam) 2 * lam * eye(2), 16, 16);
    for solver = sqp_solvers()
        for kept = {'', 'gradients'}
            Result = tomRun(solver{1}, without_derivatives(Prob, kept{1}));
            expect_optimal(Result, [4; 0], 1, [0; 0; 0.25]);
        end
    end
end

function test_a_constrained_maximum_is_left()
    Prob = with_fields(disc_problem(), 'x_0', [1; 1], 'c_L', 2);
    for solver = {'filterSQP', 'conSolve'}
        expect_optimal(tomRun(solver{1}, Prob), [-1; -1], -2, [0; 0; -0.5]);
    end
end

function test_maximisation()
    expect_optimal(filterSQP(with_fields(disc_problem(), 'ObjSense', -1)), [1; 1], 2, [0; 0; 0.5]);
    Prob = disc_problem();
    Prob.SOL.optPar(32) = 1;
    Result = snopt(Prob);
    expect_near([Result.x_k; Result.f_k; Result.v_k], [1; 1; 2; 0; 0; 0.5], 1e-5);
    expect_near(filterSQP(Prob).f_k, -2, 1e-5);
end

function test_bounds_and_linear_rows_hold_at_every_evaluation()
    Prob = mixed_problem();
    objective = Prob.FUNCS.f;
    Prob.FUNCS.f = @(x) recorded(objective, x);
    for solver = sqp_solvers()
        recorded();
        tomRun(solver{1}, Prob);
        points = recorded();
        expect(size(points, 2) > 3 && all(points(4, :) >= 0.5));
        expect(abs(Prob.A(1, :) * points - 5) < 1e-8);
    end
end

function test_fsqp_evaluates_the_objective_only_where_the_inequalities_hold()
    Prob = disc_problem();
    Prob.FUNCS.f = @(x) recorded(@sum, x);
    recorded();
    Result = fsqp(Prob);
    points = recorded();
    expect(size(points, 2) > 2 && all(dot(points, points) <= 2));
    expect(Result.History.primal(Result.History.phase == 0) == 0);
    expect(diff(Result.History.f(Result.History.phase == 0)) <= 1e-13);
    expect_optimal(Result, [-1; -1], -2, [0; 0; -0.5]);
end

function test_inform_follows_the_name()
    limited = with_fields(disc_problem(), 'optParam.MaxIter', 1);
    linear = with_fields(disc_problem(), 'A', [1 1; 1 1], 'b_L', [1; -Inf], 'b_U', [Inf; 0]);
    local = with_fields(disc_problem(), 'c_U', -1);
    unbounded = with_fields(disc_problem(), 'c_L', 2, 'c_U', Inf, 'x_0', [-3; -4]);
    problems = {disc_problem(), limited, linear, local, unbounded};
    for known = {'filterSQP', 'snopt', 'npsol', 'conSolve', 'nlpSolve', 'fsqp'
                 [0 6 2 3 1], [1 32 11 13 21], [0 4 2 3 4], [4 101 104 104 102], ...
                 [10 101 104 104 3], [0 1 4 4 2]}
        results = cellfun(@(Prob) tomRun(known{1}, Prob), problems);
        expect(isequal([results.ExitFlag], [0 1 4 4 2]), '%s: %s', known{1}, ...
               mat2str([results.ExitFlag]));
        expect(isequal([results.Inform], known{2}), known{1});
        expect_near(abs(results(3).Certificate), [0; 0; 1; 1; 0], 1e-9);
        expect_near(results(4).x_k, [0; 0], 1e-3);
    end
end

function test_numbered_options()
    Prob = with_fields(mixed_problem(), 'optParam.MaxIter', 90);
    Prob.SOL.optPar(35) = 2;
    expect(snopt(Prob).Iter == 2 && filterSQP(Prob).Iter > 2);
    Prob = mixed_problem();
    [Prob.SOL.optPar([9 10]), Prob.DUNDEE.optPar(9)] = deal(1e-11);
    for Result = [snopt(Prob), filterSQP(Prob)]
        expect(Result.ExitFlag == 0 && max(Result.KKT.primal, Result.KKT.dual) <= 1e-11);
    end
    expect(filterSQP(with_fields(Prob, 'DUNDEE.rho', 1e-3)).Iter > filterSQP(Prob).Iter + 5);
    Prob.SOL.optPar(10) = -1;
    expect_error(@() snopt(Prob), 'ferropt:option', 'SOL.optPar(10)');
end

function test_warm_starts()
    [Prob, x, f, v] = mixed_problem();
    for solver = {'filterSQP', 'conSolve', 'snopt'}
        cold = tomRun(solver{1}, Prob);
        again = tomRun(solver{1}, WarmDefSOL(solver{1}, Prob, cold));
        expect_solution(again, Prob, x, f, v);
        expect(again.Iter == 0);
        moved = with_fields(Prob, 'c_U', [3; 10.01; 50]);
        warm = tomRun(solver{1}, WarmDefSOL(solver{1}, moved, cold));
        expect_optimal(warm, tomRun(solver{1}, moved).x_k, []);
        expect(warm.Iter < cold.Iter);
    end
    dundee = with_fields(Prob, 'WarmStart', 1, 'DUNDEE', cold.DUNDEE, 'x_0', cold.x_k);
    expect(filterSQP(dundee).Iter == 0);
    expect_error(@() filterSQP(with_fields(dundee, 'DUNDEE.lam', ones(7, 1))), 'ferropt:size');
end

function test_constrained_least_squares()
    r = @(x) [x(1) - 3; x(2) - 3; x(1) * x(2) - 1];
    Prob = with_fields(clsAssign(r, [], [], [], [], 'fit', [0; 0.5]), 'A', [1 1], 'b_U', 2);
    Result = clsSolve(Prob);
    expect_text(Result.SolverAlgorithm, 'Gauss-Newton');
    expect(Result.ExitFlag == 0);
    expect_near([Result.x_k; Result.f_k; Result.v_k], [1; 1; 4; 0; 0; -2], 1e-5);
end

function test_a_large_sparse_problem()
    % The height of a catenary of length 1.5 over a span of 1 has the mean -0.3028.
    Prob = hanging_chain(700);
    for solver = {'filterSQP', 'conSolve'}
        Result = tomRun(solver{1}, Prob);
        expect_optimal(Result, [], []);
        expect_near(Result.f_k, -0.3028, 2e-4);
    end
    n = 4000;
    x = sin((1:n)');
    Prob = conAssign(@(u) sum((u - 2 * x).^2), @(u) 2 * (u - 2 * x), ...
                     [], [], [], [], '', 1 + 0 * x);
    Result = snopt(with_rows(Prob, @(u) u' * u, @(u) 2 * u', [], [], x' * x));
    expect_text(Result.SolverAlgorithm, 'limited-memory');
    expect_optimal(Result, x, x' * x, [0 * x; -1]);
end
