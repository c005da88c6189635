function tests = unconstrained_tests()
    % The trust-region and line-search solvers.
    tests = localfunctions;
end

function expect_both_valleys(solver, kept, varargin)
    [free, bounded] = deal(rosenbrock_problem([]), rosenbrock_problem([0.5; Inf]));
    solve = @(Prob) tomRun(solver, with_fields(without_derivatives(Prob, kept), varargin{:}));
    expect_solution(solve(free), free, [1; 1], 0, [0; 0]);
    expect_solution(solve(bounded), bounded, [0.5; 0.25], 0.25, [-1; 0]);
end

function test_any_derivatives()
    for solver = bound_solvers()
        for kept = {'', 'gradients', 'values'}
            expect_both_valleys(solver{1}, kept{1});
        end
    end
end

function test_every_curvature_with_every_step()
    for curvature = {'hessian', 'products', 'bfgs', 'sr1', 'dfp', 'psb', 'broyden', 'lbfgs'}
        for step = {'dogleg', '2d', 'steihaug', 'exact'}
            expect_both_valleys('sTrustr', '', 'FERROPT.Curvature', curvature{1}, ...
                                'FERROPT.Step', step{1});
        end
    end
    % Cauchy steps gain so little that they count as a stall under the default FunctionTolerance.
    expect_both_valleys('sTrustr', '', 'FERROPT.Step', 'cauchy', 'optParam.MaxIter', 1e5, ...
                        'FERROPT.FunctionTolerance', 1e-14);
end

function test_variables_of_very_different_sizes()
    n = 60;
    units = 10.^(3 - mod(3 * (1:n)', 7));
    [left, right] = deal(speye(n - 1, n), [sparse(n - 1, 1), speye(n - 1)]);
    r = @(x) [right * x - left * x + 1 - (left * x).^2; x(1) - 1];
    J = @(x) [right - left - 2 * diag(sparse(left * x)) * left; speye(1, n)];
    curved = @(x) diag(sparse([-2 * ones(n - 1, 1); 0] .* r(x)));
    D = diag(sparse(units));
    Prob = conAssign(@(u) sum(r(D * u).^2) / 2, @(u) D * J(D * u)' * r(D * u), ...
                     @(u) D * (J(D * u)' * J(D * u) + curved(D * u)) * D, [], ...
                     [], 20 ./ units, '', zeros(n, 1));
    Result = sTrustr(with_fields(Prob, 'optParam.MaxIter', 1000));
    expect(Result.ExitFlag == 0);
    % An error triples along the chain, so only its head is determined.
    expect_near(Result.x_k(1:8) .* units(1:8), ones(8, 1), 1e-5);
    expect_near(Result.f_k, 0, 1e-10);
    expect_near(Result.v_k, zeros(n, 1), 1e-6);
end

function test_every_variant_of_ucsolve()
    names = {'exact Hessian', 'exact Hessian', 'BFGS', 'BFGS', 'DFP', 'DFP', 'Fletcher', ...
             'Polak', 'conjugate descent'};
    for algorithm = 0:8
        for interpolation = {'quadratic', 'cubic'}
            expect_both_valleys('ucSolve', '', 'Solver.Alg', algorithm, ...
                                'FERROPT.Interpolation', interpolation{1});
        end
        Result = ucSolve(with_fields(rosenbrock_problem([]), 'Solver.Alg', algorithm));
        expect_text(Result.SolverAlgorithm, names{algorithm + 1});
    end
end

function [Prob, x] = membrane(n)
    % A convex problem with a badly scaled tridiagonal Hessian, and the solution x.
    scales = spdiags(1 + 9 * mod((1:n)' * sqrt(2), 1), 0, n, n);
    K = scales * spdiags(ones(n, 1) * [-1 2.01 -1], -1:1, n, n) * scales;
    x = sin((1:n)' / 7);
    b = K * x + x.^3;
    Prob = conAssign(@(u) u' * K * u / 2 + sum(u.^4) / 4 - b' * u, @(u) K * u + u.^3 - b, ...
                     @(u) K + spdiags(3 * u.^2, 0, n, n), [], [], [], 'membrane', zeros(n, 1));
end

function test_preconditioners()
    [Prob, x] = membrane(200);
    for method = {{'sTrustr', 'FERROPT.Step', 'steihaug'}, ...
                  {'ucSolve', 'FERROPT.LinearSolver', 'cg'}, ...
                  {'ucSolve', 'FERROPT.LinearSolver', 'qmr'}}
        counts = [];
        for name = {'none', 'diagonal', 'sgs', 'ssor', 'ainv', 'ainv-scaled', 'lbfgs', ...
                    'lbfgs-latest'}
            Result = tomRun(method{1}{1}, with_fields(Prob, method{1}{2:3}, ...
                                                      'FERROPT.Preconditioner', name{1}));
            expect_solution(Result, Prob, x, Prob.FUNCS.f(x), 0 * x);
            counts(end + 1) = Result.MinorIter; %#ok
        end
        expect(counts(2:6) < counts(1) & counts(2:6) > 0);
    end
end

function test_subspace_steps_equal_full_space_steps()
    Prob = with_fields(membrane(60), 'optParam.MaxIter', 25, 'FERROPT.Sigma', 1);
    objective = Prob.FUNCS.f;
    Prob.FUNCS.f = @(x) recorded(objective, x);
    for choice = {{'bfgs', 'dogleg'}, {'bfgs', 'steihaug'}, {'psb', '2d'}, {'broyden', 'dogleg'}}
        Prob = with_fields(Prob, 'FERROPT.Curvature', choice{1}{1}, 'FERROPT.Step', choice{1}{2});
        recorded();
        sTrustr(Prob);
        whole = recorded();
        tr_subspace(with_fields(Prob, 'FERROPT.Nu', 0, 'FERROPT.DropDirections', 0));
        expect(size(whole, 2) == 26);
        expect_near(recorded(), whole, 1e-7);
    end
end

function test_the_papers_rule_for_the_radius()
    Prob = with_fields(rosenbrock_problem([]), 'PriLevOpt', 2);
    Prob.FERROPT = struct('Radius', 1, 'Tau1', 0, 'Tau2', 0.5, 'Alpha1', 0.1, 'Alpha2', 10);
    log = evalc('Result = sTrustr(Prob);');
    expect_optimal(Result, ones(Prob.N, 1), 0, zeros(Prob.N, 1));
    radii = str2double(regexp(log, '(?<=radius )\S+', 'match'));
    expect_near(log10(radii), round(log10(radii)), 1e-12);
    expect(any(diff(radii) > 0) && any(diff(radii) < 0));
    expect_error(@() sTrustr(with_fields(Prob, 'FERROPT.Tau1', 0.6)), 'ferropt:option', 'Tau2');
end

function test_every_sigma_in_a_small_subspace()
    [Prob, x] = membrane(40);
    iterations = [];
    for rule = 0:6
        Result = tr_subspace(with_fields(Prob, 'FERROPT.Sigma', rule, 'FERROPT.SubspaceSize', 20));
        expect_solution(Result, Prob, x, Prob.FUNCS.f(x), 0 * x);
        iterations(end + 1) = Result.Iter; %#ok
    end
    expect(numel(unique(iterations)) >= 5);
end

function test_saddles_and_maxima_are_left()
    for solver = bound_solvers()
        for n = [2, 150]
            signs = [-1; ones(n - 1, 1)];
            Prob = conAssign(@(x) signs' * x.^2 / 2 + x(1)^4 / 4, ...
                             @(x) signs .* x + (signs < 0) .* x.^3, ...
                             @(x) diag(signs + 3 * (signs < 0) .* x.^2), [], [], [], 'saddle', ...
                             zeros(n, 1));
            expect_optimal(tomRun(solver{1}, Prob), [], -0.25);
            expect(tomRun(solver{1}, with_fields(Prob, 'optParam.MaxIter', 0)).ExitFlag == 1);
        end
        corner = conAssign(@(x) -x(1) * x(2), @(x) -x([2; 1]), @(x) [0 -1; -1 0], [], ...
                           [0; 0], [1; 2], 'corner', [0; 0]);
        expect_optimal(tomRun(solver{1}, corner), [1; 2], -2, [-2; -1]);
    end
end

function test_unbounded_objective()
    for solver = bound_solvers()
        Result = tomRun(solver{1}, conAssign(@(x) x(2)^2 - x(1), [], [], [], [], [], '', [0; 1]));
        expect(Result.ExitFlag == 2 && Result.f_k < -1e10);
    end
end

function test_scaled_objectives()
    Prob = rosenbrock_problem([]);
    F = Prob.FUNCS;
    for factor = [1e-9, 1e9]
        Prob.FUNCS = struct('f', @(x) factor * F.f(x), 'g', @(x) factor * F.g(x), ...
                            'H', @(x) factor * F.H(x));
        for solver = bound_solvers()
            for kept = {'', 'gradients', 'values'}
                Result = tomRun(solver{1}, without_derivatives(Prob, kept{1}));
                expect(Result.ExitFlag == 0, '%s, %g, %s', solver{1}, factor, kept{1});
                expect_near(Result.x_k, [1; 1], 1e-3);
            end
        end
    end
end

function test_a_start_at_the_solution_succeeds()
    for solver = bound_solvers()
        for kept = {'', 'gradients', 'values'}
            Prob = with_fields(rosenbrock_problem([]), 'x_0', [1 + 1e-11; 1]);
            Result = tomRun(solver{1}, without_derivatives(Prob, kept{1}));
            expect_solution(Result, Prob, [1; 1], 0, [0; 0]);
            expect(Result.Iter <= 2);
        end
    end
end

function test_least_squares()
    t = (0:9)';
    y = 3 * exp(-0.7 * t) + 0.01 * sin(5 * t);
    r = @(x, Prob) x(1) * exp(-x(2) * Prob.LS.t) - Prob.LS.y;
    J = @(x) [exp(-x(2) * t), -x(1) * t .* exp(-x(2) * t)];
    weights = {ones(10, 1), 1 ./ abs(y), (1:10)'};
    for kind = 0:2
        w = weights{kind + 1};
        for jacobian = {J, []}
            Prob = clsAssign(r, jacobian{1}, [], [0; 0], [2.5; 9], 'decay', [1; 1], y, t, kind, w);
            Result = clsSolve(Prob);
            residuals = w .* r(Result.x_k, Prob);
            expect(Result.ExitFlag == 0 && Result.ResEv > 0 && Result.x_k(1) <= 2.5);
            expect_near([Result.r_k; Result.f_k], [residuals; residuals' * residuals / 2], 1e-12);
            expect_near(Result.v_k, (w .* J(Result.x_k))' * residuals, 1e-5);
            expect_near(Result.J_k, w .* J(Result.x_k), 1e-6);
            expect_near(ucSolve(Prob).x_k, Result.x_k, 1e-4);
        end
    end
end
