function tests = reduced_gradient_tests()
    % minos and ralg.
    tests = localfunctions;
end

function [Prob, x, f, v] = planted_problem(n)
    % A convex objective that has the multipliers v at x, under banded rows of all kinds.
    m = floor(n / 2);
    A = spdiags(cos((1:m)' * [1 2 3]) + [2 0 0], [0 1 m], m, n);
    x = max(0, 1 + 1.5 * sin((1:n)'));
    kind = mod((1:m)', 4);
    v = [x == 0; (kind == 0) * 0.7 + (kind == 1) - 2 * (kind == 2)];
    [b_L, b_U] = deal(A * x - 3 * (kind >= 2), A * x + 3 * (kind == 1 | kind == 3));
    g = [speye(n); A]' * v;
    Prob = conAssign(@(u) g' * u + sum(cosh(u - x)), @(u) g + sinh(u - x), [], [], 0 * x, [], ...
                     'planted', 2 + 0 * x, [], [], A, b_L, b_U);
    f = g' * x + n;
end

function test_every_direction_and_interpolation()
    [Prob, x, f, v] = planted_problem(24);
    counts = [];
    for direction = {'bfgs', 'cg-pr', 'cg-fr'}
        for interpolation = {'quadratic', 'cubic'}
            Result = minos(with_fields(Prob, 'FERROPT.Direction', direction{1}, ...
                                       'FERROPT.Interpolation', interpolation{1}));
            expect_solution(Result, Prob, x, f, v);
            % Cubics need a gradient with each value, and the check needs a few more.
            extra = Result.GradEv - Result.FuncEv;
            expect(strcmp(interpolation{1}, 'quadratic') || extra >= 0 && extra <= 6);
            counts(end + 1) = Result.FuncEv; %#ok
        end
    end
    expect(numel(unique(counts)) >= 3);
    expect_solution(minos(without_derivatives(Prob, 'values')), Prob, x, f, v);
    expect_near(ralg(Prob).x_k, x, 1e-4);
end

function test_every_first_basis_and_refactorisation()
    for n = [60, 700]
        [Prob, x, f, v] = planted_problem(n);
        for choice = {'crash', 'artificial', 'artificial', 'one-artificial'
                      'p4', 'markowitz', 'transversal', 'markowitz'}
            Result = minos(with_fields(Prob, 'FERROPT.FirstBasis', choice{1}, ...
                                       'FERROPT.Refactorisation', choice{2}));
            expect_solution(Result, Prob, x, f, v);
        end
    end
end

function test_phase_1_with_one_artificial_variable()
    [Prob, x, v] = known_problem(2, 40, 25, 0.3);
    Prob.FERROPT = struct('FirstBasis', 'one-artificial', 'Presolve', 0);
    Result = lpSimplex(Prob);
    expect_optimal(Result, x, [], v);
    % Every iterate of phase 1 satisfies the auxiliary problem, whose objective falls.
    in_phase_1 = Result.History.phase == 1;
    expect(nnz(in_phase_1) > 2 && all(Result.History.primal(in_phase_1) < 1e-8));
    expect(diff(Result.History.f(in_phase_1)) <= 1e-9);

    Prob = with_fields(lpAssign([1; 1], [1 1; 1 -1], [3; 0], [3; 0], [0; 0], [1; 2]), ...
                       'FERROPT', Prob.FERROPT);
    Result = lpSimplex(Prob);
    expect(Result.ExitFlag == 4 && proves_infeasible(Prob, Result.Certificate));
end

function test_the_parameters_of_pricing_and_of_the_r_algorithm()
    [Prob, x, f, v] = planted_problem(24);
    expect_solution(minos(with_fields(Prob, 'FERROPT.Gamma', 1, 'FERROPT.Eta', 0.01)), ...
                    Prob, x, f, v);
    for n = [6, 24]
        [Prob, x, f, v] = planted_problem(n);
        for interpolation = {'quadratic', 'cubic'}
            Prob.FERROPT = struct('AdaptiveStep', 0, 'Interpolation', interpolation, 'Dilation', 2);
            Result = ralg(Prob);
            expect_near([Result.x_k; Result.f_k; Result.v_k], [x; f; v], 1e-4);
            % On the larger problem, rounding decides whether the check confirms the minimum.
            is_unconfirmed = n == 24 && Result.ExitFlag == 3 && Result.Inform == 3;
            expect(Result.ExitFlag == 0 || is_unconfirmed);
        end
    end
end

function test_refactorisations_in_the_simplex_method()
    [Prob, reference] = collection_problem('netlib', 'bandm');
    records = {};
    for strategy = {'markowitz', 'p4', 'transversal'}
        Prob = with_fields(Prob, 'FERROPT.Refactorisation', strategy{1}, 'PriLevOpt', 1);
        printed = evalc('Result = minos(Prob);');
        records{end + 1} = regexp(printed, 'Basis:[^\n]*', 'match', 'once'); %#ok
        expect_optimal(Result, [], reference);
        expect_text(Result.SolverAlgorithm, 'simplex');
    end
    expect(numel(unique(records)) == 3);
end

function test_only_feasible_points_are_evaluated_and_the_first_is_the_nearest()
    for n = [24, 700]
        Prob = planted_problem(n);
        projection = qpAssign(speye(n), -Prob.x_0, Prob.A, Prob.b_L, Prob.b_U, Prob.x_L);
        nearest = qpSolve(with_fields(projection, 'FERROPT.Crossover', 1));
        objective = Prob.FUNCS.f;
        recorded();
        minos(with_fields(Prob, 'FUNCS.f', @(x) recorded(objective, x)));
        points = recorded();
        expect_near(points(:, 1), nearest.x_k, 1e-4);
        rows = Prob.A * points;
        expect(points >= 0);
        expect(rows >= Prob.b_L - 1e-8 & rows <= Prob.b_U + 1e-8);
    end
end

function test_differences_keep_to_the_inequalities()
    f = @(x) recorded(@(u) sum((u - [2; 1]).^2), x);
    recorded();
    Result = minos(conAssign(f, [], [], [], [], [], '', [0; 0], [], [], [1 1], [], 1));
    expect(sum(recorded()) <= 1 + 1e-12);
    expect_near([Result.x_k; Result.v_k; Result.ExitFlag], [1; 0; 0; 0; -2; 0], 1e-5);
end

function test_nonlinear_rows_go_to_sqp()
    Result = minosTL(disc_problem());
    expect_optimal(Result, [-1; -1], -2, [0; 0; -0.5]);
    expect_text(Result.SolverAlgorithm, 'SQP');
end

function test_a_bound_without_a_multiplier_does_not_hold_a_saddle()
    Prob = conAssign(@(x) (x(1)^2 - 1)^2 + x(2)^2, @(x) [4 * x(1) * (x(1)^2 - 1); 2 * x(2)], ...
                     [], [], [0; -5], [], '', [0; 3], [], [], [0 1], 1, []);
    expect_optimal(minos(Prob), [1; 1], 1, [0; 0; 2]);
end

function test_endings()
    Prob = conAssign(@(x) exp(x(1)) - x(2), @(x) [exp(x(1)); -1], [], [], [], [], '', [1; 1], ...
                     [], [], [1 -1; 1 0], [], [0; 3]);
    for solver = {'minos', 'ralg'}
        expect(tomRun(solver{1}, Prob).ExitFlag == 2);
        Result = tomRun(solver{1}, with_fields(Prob, 'x_U', [Inf; -1], 'b_L', [-Inf; 2]));
        expect(Result.ExitFlag == 4 && Result.FuncEv == 0);
        expect_near(Result.Certificate, [0; -1; -1; 1], 1e-9);
    end
    Result = minos(with_fields(planted_problem(24), 'optParam.MaxIter', 3));
    expect(Result.ExitFlag == 1 && Result.Inform == 3 && Result.KKT.primal < 1e-9);
end

function test_a_warm_start()
    [Prob, x, f, v] = planted_problem(60);
    cold = minos(Prob);
    warm = minos(WarmDefSOL('minos', Prob, cold));
    expect_solution(warm, Prob, x, f, v);
    expect(warm.Iter <= 2 && cold.Iter > 20 && numel(cold.SOL.hs) == 90);
end

function test_the_generated_family()
    A = planted_problem(16).A;
    [Prob, x] = rg_test_problem(A);
    expect(nnz(isinf(Prob.b_L)) == 2);
    expect_near(Prob.FUNCS.g(2 * x)' * x, imag(Prob.FUNCS.f((2 + 1e-20i) * x)) / 1e-20, 1e-12);
    expect_solution(minos(Prob), Prob, x, 0, zeros(24, 1));
    [Prob, x] = rg_test_problem(A, 'l1');
    Result = ralg(Prob);
    expect(Result.ExitFlag == 0 && Result.f_k < 1e-7);
    expect_near(Result.x_k, x, 1e-4);
    expect_error(@() rg_test_problem(A, 'l2'), 'ferropt:value', 'l2');
end

function test_nonsmooth_optima()
    for Prob = nonsmooth_problems()
        Result = ralg(Prob{1});
        expect(Result.ExitFlag == 0 && abs(Result.f_k - Prob{1}.f_opt) <= 1e-6, Result.Name);
        expect_text(Result.ExitText, 'the optimality conditions hold');
        expect([Result.KKT.primal, Result.KKT.dual, Result.KKT.gap] <= 1e-6);
    end
end

function test_nonsmooth_fits_agree_with_their_linear_programs()
    [m, n] = deal(30, 12);
    for seed = 1:6
        [C, d] = deal(sin(seed * (1:m)' * sqrt(1:n)), cos(seed * (1:m)'.^2));
        [A, b] = deal([ones(1, n); cos(seed * (1:n))], [1; 0.1]);
        Prob = conAssign(@(x) norm(C * x - d, 1), @(x) C' * sign(C * x - d), [], [], ...
                         zeros(n, 1), [], '', zeros(n, 1), [], [], A, [1; -Inf], b);
        linear = lpAssign([zeros(n, 1); ones(2 * m, 1)], ...
                          [C, eye(m), -eye(m); A, zeros(2, 2 * m)], ...
                          [d; 1; -Inf], [d; b], zeros(n + 2 * m, 1));
        [Result, exact] = deal(ralg(Prob), lpSimplex(linear));
        expect(Result.ExitFlag == 0);
        expect_near([Result.x_k; Result.f_k], [exact.x_k(1:n); exact.f_k], 1e-5);
    end
end
