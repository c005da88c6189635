function tests = qp_tests()
    % Quadratic programs, vertices and warm starts.
    tests = localfunctions;
end

function [Prob, x, v] = known_qp(seed, n, m, F)
    [Prob, x, v] = known_problem(seed, n, m, 0.4);
    Prob = with_fields(Prob, 'QP.F', F, 'QP.c', Prob.QP.c - F * x);
end

function test_generated_problems()
    for seed = 1:6
        n = 8 * seed;
        factor = sin((1:n)' * (1:seed^2));
        [Prob, x, v] = known_qp(seed, n, 5 * seed, factor * factor');
        for solver = qp_solvers()
            expect_optimal(tomRun(solver{1}, Prob), x, [], v);
        end
    end
end

function test_curvatures_over_ten_orders()
    curvatures = 10.^(-5:5)';
    x = (1:11)';
    Prob = qpAssign(diag(curvatures), -curvatures .* x + 1, ones(1, 11), 66, 66);
    for solver = qp_solvers()
        expect_optimal(tomRun(solver{1}, Prob), x, [], [zeros(11, 1); 1]);
    end
end

function test_the_choice_of_method_is_reported()
    small = qpSolve(known_qp(1, 6, 3, eye(6)));
    Prob = known_qp(1, 60, 30, eye(60));
    large = qpSolve(Prob);
    expect_text(small.SolverAlgorithm, 'active-set');
    expect_text(large.SolverAlgorithm, 'interior');
    warm = qpSolve(WarmDefSOL('qpSolve', Prob, large));
    expect_text(warm.SolverAlgorithm, 'active-set');
    expect_optimal(warm, large.x_k, large.f_k);
    expect_error(@() lpSimplex(Prob), 'ferropt:solver', 'linear programs only');
end

function test_other_products_names()
    Prob = qpAssign(2, -2, 1, [], 0.5);
    names = {'qpopt', 'sqopt', 'qp-minos', 'bqpd'};
    informs = [0, 1, 0, 0; 4, 11, 1, 4];
    for k = 1:4
        Result = tomRun(names{k}, Prob);
        expect_optimal(Result, 0.5, -0.75, [0; -1]);
        expect_text(Result.Solver, names{k}, 'Ferropt');
        impossible = tomRun(names{k}, with_fields(Prob, 'x_L', 1));
        expect([Result.Inform; impossible.Inform] == informs(:, k));
    end
end

function test_unsymmetric_hessian()
    Prob = qpAssign([2 2; 0 2], [-3; -3]);
    expect_warning(@() qpSolve(Prob), 'ferropt:input');
    old = warning('off', 'ferropt:input');
    restore = onCleanup(@() warning(old));
    expect_optimal(qpSolve(Prob), [1; 1], -3);
end

function test_saddles_and_maxima_are_left()
    for solver = qp_solvers()
        % Each start is stationary.
        saddle = tomRun(solver{1}, qpAssign([1 0; 0 -1], [], [], [], [], [-1; -1], [1; 1]));
        expect_optimal(saddle, [], -0.5);
        expect_text([saddle.ExitText saddle.SolverAlgorithm], 'Locally optimal', 'not convex');
        corner = tomRun(solver{1}, qpAssign([0 -1; -1 0], [], [1 1], [], 2, [0; 0]));
        expect_optimal(corner, [1; 1], -1, [0; 0; -1]);
        stopped = tomRun(solver{1}, with_fields(saddle.Prob, 'optParam.MaxIter', 0));
        expect(stopped.ExitFlag == 1);
    end
end

function test_the_start_decides_the_local_minimum()
    for start = [-0.5, 0.5]
        expect_optimal(qpSolve(qpAssign(-2, 0, [], [], [], -1, 2, start)), 0.5 + 3 * start, []);
    end
end

function test_concave_maximisation_is_convex()
    Result = ipm_pc_chol(with_fields(qpAssign(-2, 2, 1, [], 0.5), 'ObjSense', -1));
    expect_optimal(Result, 0.5, 0.75, [0; 1]);
    expect_text(Result.SolverAlgorithm, 'interior');
end

function test_unbounded_problems()
    flat = qpAssign([1 -1; -1 1], [-1; 0], [], [], [], [0; 0]);
    concave = qpAssign([1 0; 0 -2], [0; 0], [1 1], 1);
    for solver = qp_solvers()
        Result = tomRun(solver{1}, flat);
        expect(Result.ExitFlag == 2 && proves_unbounded(flat, Result.Certificate));
        Result = tomRun(solver{1}, concave);
        ray = Result.Certificate;
        expect(Result.ExitFlag == 2 && ray' * concave.QP.F * ray < 0 && sum(ray) >= 0);
    end
end

function test_crossover_gives_a_vertex()
    % Every point of the face x1 + x2 + x3 = 1 is optimal.
    Prob = lpAssign([-1; -1; -1], [1 1 1; 1 -2 3], [], [1; 9], [0; 0; 0]);
    Prob.FERROPT.Presolve = 0;
    inside = ipm_pc_chol(Prob);
    expect(all(inside.x_k > 0.01) && isempty(inside.SOL.hs));
    for Given = {Prob, production_plan(20, 4)}
        Result = ipm_pc_chol(with_fields(Given{1}, 'FERROPT.Crossover', 1));
        simplex = lpSolve(Given{1});
        expect_optimal(Result, [], simplex.f_k);
        expect(is_vertex(Result) && is_vertex(simplex));
    end
end

function test_warm_starts()
    plan = production_plan(20, 4);
    for Given = {plan, with_fields(plan, 'QP.F', 0.01 * speye(plan.N))}
        Prob = Given{1};
        first = tomRun('sqopt', Prob);
        expect(first.SOL.nS == nnz(first.SOL.hs == 2));
        expect(tomRun('sqopt', WarmDefSOL('sqopt', Prob, first)).Iter == 0);
        Prob.QP.c = Prob.QP.c .* (1 + 0.01 * sin((1:Prob.N)'));
        Prob.b_U(end) = 0.9 * Prob.b_U(end);
        cold = tomRun('sqopt', Prob);
        warm = tomRun('sqopt', WarmDefSOL('sqopt', Prob, first));
        expect_optimal(warm, [], cold.f_k);
        expect(warm.Iter < cold.Iter / 5);
    end
end

function test_a_poor_warm_start_is_mended()
    [Prob, x, v] = known_problem(6, 15, 9, 0.4);
    for state = 0:3
        Warm = with_fields(Prob, 'WarmStart', 1, 'SOL.hs', state * ones(24, 1));
        expect_optimal(lpSimplex(Warm), x, [], v);
    end
    expect_error(@() lpSimplex(with_fields(Warm, 'SOL.hs', [3; 3])), 'ferropt:size', 'SOL.hs');
end

function test_beales_example_does_not_cycle()
    A = [0.25 -60 -0.04 9; 0.5 -90 -0.02 3; 0 0 1 0];
    Prob = lpAssign([-0.75; 150; -0.02; 6], A, [], [0; 0; 1], zeros(4, 1));
    Prob.FERROPT = struct('Presolve', 0, 'Scale', 0);
    expect_optimal(lpSimplex(Prob), [0.04; 0; 1; 0], -0.05);
end
