function tests = units_tests()
    % Verdicts on problems whose variables, rows or objective are huge, tiny or far from the origin.
    tests = localfunctions;
end

function names = every_solver()
    names = [lp_solvers(), {'qpSolve'}, nonlinear_solvers()];
end

function is_right = optimum(x, x_tolerance, f, f_tolerance, v, v_tolerance)
    is_right = @(R) R.ExitFlag == 0 && is_within(R.x_k, x, x_tolerance) && ...
                    is_within(R.f_k, f, f_tolerance) && is_within(R.v_k, v, v_tolerance);
end

function test_a_large_variable_is_moved()
    f = @(x) x(1) / 1e6 - 2 * log(x(1) / 1e6) + (x(2) - 1)^2;
    g = @(x) [1e-6 - 2 / x(1); 2 * (x(2) - 1)];
    Prob = conAssign(f, g, [], [], [1e5; -Inf], [], 'large variable', [1e6; 3]);
    is_right = optimum([2e6; 1], [2e3; 1e-3], 2 - 2 * log(2), 1e-6, [0; 0], [1e-10; 1e-4]);
    expect_of_all(nonlinear_solvers(), Prob, is_right);
end

function test_a_far_ellipse_is_feasible()
    s = [1e8; 1];
    Prob = lpconAssign(1 ./ s, [], [], 'far ellipse', [0; 0], [], [], [], ...
                       @(x) sum((x ./ s - 3).^2), @(x) 2 * (x' ./ s' - 3) ./ s', [], [], [], 2);
    is_right = optimum(2 * s, 1e-3 * s, 4, 1e-4, [0; 0; -0.5], 1e-3 ./ [s; 1]);
    expect_of_all(nonlinear_solvers(), Prob, is_right);
end

function test_infeasible_far_from_the_origin()
    % Three gaps of 10 s do not fit into 29 s of Unix time.
    t0 = 1.7e9 * ones(4, 1);
    Prob = lpAssign([0; 0; 0; 1], diff(eye(4)), [10; 10; 10], [], t0, t0 + 29, [], 'gaps');
    is_right = @(R) R.ExitFlag == 4 && proves_infeasible(Prob, R.Certificate);
    % The barrier method finds no proof here, so it need only give no false verdict.
    expect_of_all(every_solver(), Prob, is_right, {'barrier'});
end

function test_optimal_far_from_the_origin()
    t0 = 1.7e9;
    [c, x, earliest] = deal([6; -1; 2], t0 + [27; 64; 92], t0 + [27; 26; 17]);
    Prob = lpAssign(c, [-1 1 0; 0 -1 1; -1 0 1], [37; 28; 31], [], earliest, earliest + 200, ...
                    [], 'schedule');
    expect_of_all(every_solver(), Prob, optimum(x, 0.01, c' * x, 0.01, [7; 0; 0; 1; 2; 0], 1e-3));
end

function test_a_tiny_disc_misses_a_line()
    Prob = lpconAssign([1; 1], [], [], 'tiny disc', [0; 0], [1 1], 3e-6, [], @(x) x' * x, ...
                       @(x) 2 * x', [], [], [], 1e-12);
    expect_of_all(nonlinear_solvers(), Prob, @(R) R.ExitFlag == 4 && R.KKT.primal > 1e-6);
end

function test_a_big_m_term_hides_no_violation()
    Prob = lpconAssign([-1; 0], [0; 1], [10; 2], 'big M', [10; 1], [], [], [], ...
                       @(x) x(1)^2 + 1e8 * x(2), @(x) [2 * x(1), 1e8], [], [], [], 1e8 + 25);
    is_right = optimum([5; 1], [1e-3; 1e-9], -5, 1e-3, [0; 1e7; -0.1], [1e-4; 1e4; 1e-4]);
    % These three cannot confirm the point, so they need only give no false verdict.
    expect_of_all(nonlinear_solvers(), Prob, is_right, {'pennon', 'pennon_cg', 'pensdp'});
end

function test_a_huge_slope_at_a_bound_hides_no_other()
    % The slope at the solution is infinite, so no multiplier exists and any solver may give up.
    Prob = conAssign(@(x) sqrt(x(1)) + (x(2) - 1)^2, @(x) [0.5 / sqrt(x(1)); 2 * (x(2) - 1)], ...
                     [], [], [0; 0], [], 'root', [1; 3]);
    is_right = @(R) R.ExitFlag == 0 && R.f_k <= 1e-4 && is_within(R.x_k, [0; 1], [1e-8; 1e-2]);
    expect_of_all(nonlinear_solvers(), Prob, is_right, nonlinear_solvers());
end

function test_a_huge_cost_hides_no_ray()
    Prob = lpAssign([-1; 0.5; 1e12], [1 -1 -1], [], 1, [0; 0; 0], [], [], 'hidden ray');
    is_right = @(R) R.ExitFlag == 2 && R.KKT.primal <= 1e-6 && ...
                    (isempty(R.Certificate) || proves_unbounded(Prob, R.Certificate));
    % These two crawl along the ray, so they need only give no false verdict.
    expect_of_all(every_solver(), Prob, is_right, {'ucSolve', 'conSolve'});
end

function test_a_constant_in_the_objective_changes_nothing()
    Prob = conAssign(@(x) 1e8 + x(1) + x(2), @(x) [1; 1], [], [], [], [], 'constant', ...
                     [0.5; 0.5], [], [], [], [], [], @(x) x' * x, @(x) 2 * x', [], [], [], 2);
    is_right = optimum([-1; -1], 5e-4, 1e8 - 2, 1e-4, [0; 0; -0.5], 1e-3);
    expect_of_all(nonlinear_solvers(), Prob, is_right);
end

function test_a_fading_slope_is_no_minimum()
    Prob = conAssign(@(x) -sqrt(x), [], [], [], 1e-3, [], 'fading slope', 1);
    expect_of_all(nonlinear_solvers(), Prob, @(R) any(R.ExitFlag == 1:3) && R.f_k < -10);
end

function test_nearly_parallel_rows_prove_nothing()
    % The rows meet at x2 = 1 / d, which is so ill-conditioned that any solver may give up.
    d = 2^-33;
    Prob = lpAssign([1; 0], [1, -1; -1, 1 + d], [1; 0], [], [0; 0], [], [], 'nearly parallel');
    is_right = optimum([1 + 1 / d; 1 / d], 1e5, 1 + 1 / d, 1e5, [0; 0; 1 + 1 / d; 1 / d], 1e6);
    expect_of_all(every_solver(), Prob, is_right, every_solver());
end

function test_the_violation_is_absolute()
    Prob = conAssign(@(x) -sum(x), [], [], [], [], [], 'wide disc', [1; 1], [], [], [], [], [], ...
                     @(x) x' * x, [], [], [], [], 2e4);
    is_near = optimum([100; 100], 0.1, -200, 1e-3, [0; 0; -0.005], 1e-5);
    expect_of_all(nonlinear_solvers(), Prob, @(R) is_near(R) && R.x_k' * R.x_k <= 2e4 + 1e-6);
end

function test_fmincon_keeps_to_its_constraint_tolerance()
    restore = with_compat(); %#ok
    for algorithm = {'auto', 'interior-point', 'sqp', 'active-set'}
        options = optimoptions('fmincon', 'Display', 'off', 'Algorithm', algorithm{1}, ...
                               'ConstraintTolerance', 1e-6);
        [x, f, flag, output, lambda] = fmincon(@(x) -sum(x), [1; 1], [], [], [], [], [], [], ...
                                               @(x) deal(x' * x - 2e4, []), options);
        expect(flag == 1 && output.constrviolation <= 1e-6 && x' * x <= 2e4 + 1e-6, algorithm{1});
        expect_near([x; f; 200 * lambda.ineqnonlin], [100; 100; -200; 1], 1e-3);
    end
end

function Prob = steering_problem()
    % A cubic system is steered between two ellipses, by Chebyshev collocation in 75 variables.
    [N, m, T] = deal(24, 25, 1.5);
    k = (0:N)';
    [s, b, I, E] = deal(-cos(pi * k / N), [2; ones(N - 1, 1); 2] .* (-1).^k, eye(m), eye(3 * m));
    D = (b * (1 ./ b)') ./ (s - s' + I);
    D = (D - diag(sum(D, 2))) * 2 / T;
    w = (cos(acos(s) * k')') \ ((1 + (-1).^k) ./ (1 - k.^2 + (k == 1))) * T / 2;
    W = [w / 2; w / 2; w];
    L = [D + I, -2 * I, -I / 2; 3 * I, D - 4 * I, 2 * I];
    [V, S, F, a] = deal(E(m + 1:2 * m, :), E([1, m + 1], :), E([m, 2 * m], :), [3.4; -2.4]);
    M = inv([9.4501, -2.0773; -2.0773, 8.373]);
    Q = F' * [7.9997, -12.2019; -12.2019, 27.0777] * F;
    c = @(x) [L * x + [0 * k; (V * x).^3 / 4]; (S * x - a)' * M * (S * x - a); x' * Q * x];
    dc = @(x) [L + [0 * V; 0.75 * (V * x).^2 .* V]; 2 * (S * x - a)' * M * S; 2 * x' * Q];
    U = [4.94 * ones(2 * m, 1); 1.8092 * ones(m, 1)];
    x_0 = [linspace(a(1), 0, m), linspace(a(2), 0, m), zeros(1, m)]';
    Prob = conAssign(@(x) W' * x.^2, @(x) 2 * W .* x, [], [], -U, U, 'steering', x_0, [], [], ...
                     [], [], [], c, dc, [], [], zeros(2 * m + 2, 1), [0 * k; 0 * k; 4.1487e-4; 10]);
end

function test_rows_of_very_different_sizes()
    Prob = steering_problem();
    is_right = @(R) R.ExitFlag == 0 && R.f_k <= 12.61 && optimality_error(Prob, R) <= 1e-5 && ...
                    all(R.c_k >= Prob.c_L - 1e-6 & R.c_k <= Prob.c_U + 1e-6);
    % Krylov steps stall here, so pennon_cg need only give no false verdict.
    expect_of_all(nonlinear_solvers(), Prob, is_right, {'pennon_cg'});
end

function test_snopt_does_not_crawl()
    Prob = steering_problem();
    Prob.SOL.optPar(10) = 1e-4;
    is_right = @(R) R.ExitFlag == 0 && R.f_k <= 12.61 && optimality_error(Prob, R) <= 1e-4;
    expect_of_all({'snopt'}, Prob, @(R) is_right(R) && R.Iter <= 100);
end

function errors = recomputed_errors(Prob, Result)
    % The primal and dual errors and the gap follow from x_k, v_k and the scales in Result.KKT.
    [x, v, KKT] = deal(Result.x_k, Result.v_k, Result.KKT);
    rows = [eye(Prob.N); full(Prob.A)];
    values = rows * x;
    if Prob.mNonLin > 0
        [rows, values] = deal([rows; Prob.FUNCS.dc(x)], [values; Prob.FUNCS.c(x)]);
        g = Prob.FUNCS.g(x);
    else
        g = Prob.QP.c;
    end
    [lower, upper] = all_bounds(Prob);
    violation = max(lower - values, values - upper);
    primal = (violation(Prob.N + 1:end) - KKT.primal_allowance) ./ KKT.primal_scale;
    dual = (abs(g - rows' * v) - KKT.dual_allowance) ./ KKT.dual_scale;
    bound = upper;
    bound(v > 0) = lower(v > 0);
    products = abs(v .* (values - bound));
    gap = (sum(products(v ~= 0)) - KKT.gap_allowance) / KKT.gap_scale;
    errors = [max([0; primal]); max([0; dual]); gap];
end

function test_the_errors_follow_from_the_returned_scales()
    s = [1e4; 1e-3];
    curved = conAssign(@(x) sum(x ./ s), @(x) 1 ./ s, [], [], -9 * s, [], 'ellipse', ...
                       [3; 4] .* s, [], [], [1, -1] ./ s', 0.5, [], ...
                       @(x) 1e-4 * sum((x ./ s).^2), @(x) 2e-4 * (x ./ s.^2)', [], [], [], 2e-4);
    largest = zeros(3, 1);
    for item = {curved, nonlinear_solvers(); production_plan(4, 2), lp_solvers()}'
        for solver = item{2}
            % An early stop leaves errors that are large enough to compare.
            for limit = [1, 3, 200]
                Result = tomRun(solver{1}, with_fields(item{1}, 'optParam.MaxIter', limit));
                if strcmp(solver{1}, 'fsqp') && isinf(Result.KKT.dual)
                    % It has no objective and no dual scales until it has found a feasible point.
                    expect(Result.ExitFlag == 1 && Result.KKT.primal > 1e-6);
                    continue
                end
                errors = [Result.KKT.primal; Result.KKT.dual; Result.KKT.gap];
                expect_near(1e4 * recomputed_errors(item{1}, Result), 1e4 * errors, 1e-8);
                largest = max(largest, errors);
            end
        end
    end
    expect(largest > 1e-3);
end

function test_a_matrix_inequality_far_from_the_origin()
    % Minimise u1 + 4 u2 with [u1 1; 1 u2] positive semidefinite, where u = x / unit - 1e7.
    for unit = [1e-8, 1, 1e8]
        Q = {[1e7 -1; -1 1e7], [-1 0; 0 0] / unit, [0 0; 0 -1] / unit};
        Prob = sdpAssign([1; 4] / unit, struct('Q', {Q}, 'Qidx', 0:2));
        is_right = @(R) R.ExitFlag == 0 && is_within(R.x_k / unit - 1e7, [2; 0.5], 1e-3) && ...
                        is_within(R.PENOPT.U{1}(:), [1; -2; -2; 4], 1e-2);
        expect_of_all({'auto', 'pennon', 'pennon_cg'}, Prob, is_right);
    end
end
