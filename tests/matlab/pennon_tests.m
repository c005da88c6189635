function tests = pennon_tests()
    % Matrix inequalities, and the PENNON solvers.
    tests = localfunctions;
end

function Prob = hyperbola()
    % Minimise x1 + 2 x2 with [x1 1; 1 x2] positive semidefinite and x1 <= 4.
    SDP = struct('Q', {{[0 -1; 0 0], [-1 0; 0 0], sparse(2, 2, -1)}}, 'Qidx', 0:2);
    Prob = sdpAssign([1; 2], SDP, [1 0], [], 4);
end

function p = hyperbola_as_pen()
    p = struct('vars', 2, 'constr', 1, 'mconstr', 1, 'msizes', 2, 'fobj', [1 2], 'x0', [0 0], ...
               'ci', 4, 'bi_dim', 1, 'bi_idx', 0, 'bi_val', 1, 'ai_dim', 3, 'ai_idx', [0 1 2], ...
               'ai_nzs', [1 1 1], 'ai_row', [0 0 1], 'ai_col', [1 0 1], 'ai_val', [-1 -1 -1]);
end

function expect_semidefinite(Result, x, f)
    expect(Result.ExitFlag == 0, '%s: %s', Result.SolverAlgorithm, Result.ExitText);
    expect(semidefinite_error(Result.Prob, Result) <= 2e-6, Result.SolverAlgorithm);
    expect_near([Result.x_k(1:numel(x)); Result.f_k], [x; f], 2e-5);
end

function test_every_name()
    for solver = {'pennon', 'pennon_cg', 'pensdp', 'penbmi', 'auto'}
        Result = tomRun(solver{1}, hyperbola());
        expect_semidefinite(Result, [sqrt(2); sqrt(0.5)], sqrt(8));
        expect_near(Result.PENOPT.U{1}, [1, -sqrt(2); -sqrt(2), 2], 1e-5);
        expect(numel(Result.PENOPT.DIMACS) == 6 && all(abs(Result.PENOPT.DIMACS) <= 1e-6));
        counts = Result.PENOPT.iresults;
        expect(counts(1) == Result.Iter && counts(3) >= counts(2) && counts(2) >= counts(1));
        expect((Result.MinorIter > 0) == strcmp(solver{1}, 'pennon_cg'));
    end
    for solver = {'ipm_pc_chol', 'filterSQP', 'minos'}
        expect_error(@() tomRun(solver{1}, hyperbola()), 'ferropt:solver', 'matrix inequalities');
    end
end

function test_rows_bounds_and_equations_beside_a_block()
    for change = {'b_U', 'x_U'; 1, [1; Inf]}
        Result = pensdp(with_fields(hyperbola(), change{:}));
        expect_semidefinite(Result, [1; 1], 3);
        expect_near(sum(Result.v_k), -1, 1e-5);
    end
    Result = pensdp(with_fields(hyperbola(), 'b_L', 4));
    expect_semidefinite(Result, [4; 0.25], 4.5);
    expect_near(Result.v_k, [0; 0; 0.875], 1e-5);
end

function test_every_newton_solver()
    % The Lovasz number of a cycle of odd length n.
    n = 11;
    Prob = lovasz_theta(n, [1:n; 2:n, 1]');
    theta = n * cos(pi / n) / (1 + cos(pi / n));
    algorithms = {};
    for method = {'cg', 'qmr', 'hybrid'}
        for variant = {'none', 'diagonal', 'sgs', 'ssor', 'lbfgs', 'ainv', 'diagonal', 'diagonal'
                       'auto', 'auto', 'auto', 'auto', 'auto', 'auto', 'assembled', 'differences'}
            Result = pennon_cg(with_fields(Prob, 'FERROPT.LinearSolver', method{1}, ...
                                           'FERROPT.Preconditioner', variant{1}, ...
                                           'FERROPT.HessianProducts', variant{2}));
            expect_semidefinite(Result, theta, theta);
            algorithms{end + 1} = Result.SolverAlgorithm; %#ok
        end
    end
    expect(numel(unique(algorithms)) == 24);
end

function test_a_sparse_block_and_many_small_ones()
    % The bound is exact for an even cycle.
    cycle = circshift(speye(200), 1);
    expect_near(max_cut_bound(cycle + cycle'), 200, 1e-6);
    n = 60;
    SDP = struct('Q', {{[0 -1; -1 0], [-1 0; 0 0], [0 0; 0 -1]}}, ...
                 'Qidx', arrayfun(@(k) [0, k, k + 1], 1:n - 1, 'UniformOutput', false));
    expect_semidefinite(pennon(sdpAssign([1; 2 * ones(n - 2, 1); 1], SDP)), [], 2 * n - 2);
end

function test_infeasible_and_unbounded()
    for solver = {'pennon', 'pennon_cg'}
        Prob = with_fields(hyperbola(), 'x_U', [Inf; 0.1]);
        Result = tomRun(solver{1}, Prob);
        expect(Result.ExitFlag == 4 && Result.Inform == 2 && proves_semidefinite(Prob, Result));
        Prob = with_fields(hyperbola(), 'QP.c', [1; -1]);
        Result = tomRun(solver{1}, Prob);
        expect(Result.ExitFlag == 2 && proves_semidefinite(Prob, Result), Result.ExitText);
    end
end

function test_no_scaling_turns_a_wrong_point_into_a_success()
    Prob = hyperbola();
    block = @(s, limit) struct('Q', {{-s * limit, s}}, 'Qidx', 0:1);
    limited = @(s, limit) with_fields(Prob, 'PENOPT.SDP', [Prob.PENOPT.SDP, block(s, limit)]);
    for s = [1e-9, 1e-5, 1e9]
        expect_near(pensdp(limited(s, 1)).x_k, [1; 1], 1e-4);
        expect(pensdp(limited(s, -1)).ExitFlag ~= 0);
        expect_near(pensdp(with_fields(Prob, 'A', [s 0], 'b_U', s)).x_k, [1; 1], 1e-4);
        Result = pensdp(with_fields(Prob, 'QP.c', s * [1; 2]));
        expect_near([Result.x_k; Result.ExitFlag], [sqrt(2); sqrt(0.5); 0], 1e-4);
    end
    expect_semidefinite(pensdp(limited(1, 1e12)), [sqrt(2); sqrt(0.5)], sqrt(8));
end

function test_the_examples()
    A = [0 1; -2 -3];
    P = lyapunov_stability(A);
    expect_near(A' * P + P * A, -eye(2), 1e-5);
    expect(isempty(lyapunov_stability(-A)));
    % Higham (2002) gives these digits.
    X = nearest_correlation([1 1 0; 1 1 1; 0 1 1]);
    expect_near(X([1 2 3 6]), [1 0.7607 0.1573 0.7607], 1e-4);
    [A, B, C] = deal([0 1; 1 -1], [0; 1], [1 0]);
    [K, Result] = output_feedback(A, B, C);
    expect(max(real(eig(A + B * K * C))) < 0);
    expect_semidefinite(Result, [], Result.f_k);
end

function test_bilinear_terms_in_every_form()
    % Minimise x1 + 4 x2 with x1 x2 >= 1 and x1 <= 5.
    [Q0, Q1, K] = deal([1 0; 0 -5], [0 0; 0 1], [-1 0; 0 0]);
    rest = {[], [], [], [0; 0], [], [1; 1]};
    SDP = struct('Q', {{Q0, Q1}}, 'Qidx', [0 1], 'K', {{K}}, 'Kidx', [2 1]);
    LMI = struct('Q0', {Q0, []}, 'Q', {Q1, []});
    BMI(1, 1, 2).Q = K;
    for Prob = {bmiAssign([], [1; 4], SDP, rest{:}), bmiAssign([1; 4], LMI, BMI, rest{:})}
        for Result = [penbmi(Prob{1}), pennon_cg(Prob{1})]
            expect_semidefinite(Result, [2; 0.5], 4);
            expect_near(Result.PENOPT.U{1}, [2 0; 0 0], 1e-5);
        end
    end
end

function test_a_matrix_function_beside_nonlinear_rows()
    Prob = with_rows(disc_problem(), @(x) x(1)^3, @(x) [3 * x(1)^2, 0], ...
                     @(x, lam) [6 * lam * x(1), 0; 0 0], -0.216, Inf);
    block = struct('order', 2, 'A', @(x) x * x' - eye(2), 'dA', [], 'd2A', []);
    derivatives = {@(x) {[2 * x(1), x(2); x(2), 0], [0, x(1); x(1), 2 * x(2)]}, @(x, U) 2 * U};
    for level = 0:2
        given = [derivatives(1:level), {[], []}];
        [block.dA, block.d2A] = given{1:2};
        Result = pennon(with_fields(Prob, 'PENOPT.SDP', block));
        expect(Result.ExitFlag == 0 && (Result.ConHessEv > 0) == (level == 2), Result.ExitText);
        expect_near([Result.x_k; Result.c_k], [-0.6; -0.8; -0.216], 1e-5);
        expect_near(Result.v_k, [0; 0; 0.25 / 1.08], 1e-4);
        expect_near(Result.PENOPT.U{1}, [0.36 0.48; 0.48 0.64] / 1.6, 1e-4);
    end
    expect_error(@() pennon(with_fields(Prob, 'PENOPT.SDP', with_fields(block, 'order', 3))), ...
                 'ferropt:size', '2x2');
end

function test_the_pen_struct()
    [f, x, u, iflag] = pensdpm(with_fields(hyperbola_as_pen(), 'ci', 1));
    expect_near([f; x; u'; iflag], [3; 1; 1; 1; 2; -2; 2; 0], 1e-5);
    expect(isrow(u));
    quadratic = with_fields(hyperbola_as_pen(), 'ki_dim', 0, 'kj_val', 0, 'q_nzs', 3, ...
                            'q_row', [0 0 1], 'q_col', [0 1 1], 'q_val', [1 1.5 1], 'fobj', [0 0]);
    [x, f] = pen(quadratic, 0);
    expect_near([x; f], [1; 1; 5], 1e-5);
    [~, ~, ~, iflag, niter] = penbmim(with_fields(quadratic, 'ioptions', [1 2 100 0]));
    expect(iflag == 4 && niter(1) == 2);
    expect_semidefinite(pensdp(sdpAssign(hyperbola_as_pen())), [sqrt(2); sqrt(0.5)], sqrt(8));
end

function test_bad_data()
    with_matrix = @(Q) sdpAssign([1; 2], struct('Q', {{eye(2), Q}}, 'Qidx', [0 2]));
    expect_error(@() with_matrix(eye(3)), 'ferropt:size', 'SDP(1)');
    expect_error(@() with_matrix([1 2; 3 4]), 'ferropt:value', 'symmetric');
    expect_error(@() with_matrix([NaN 0; 0 1]), 'ferropt:value', 'NaN');
    expect_error(@() sdpAssign(1, struct('Q', {{1}}, 'Qidx', 2)), 'ferropt:value', 'variable 2');
    expect_error(@() pen(with_fields(hyperbola_as_pen(), 'ai_row', [0 0 7])), 'ferropt:value');
    expect_error(@() pen(with_fields(hyperbola_as_pen(), 'ai_val', 1)), 'ferropt:size', 'ai_val');
    expect_error(@() pen(with_fields(hyperbola_as_pen(), 'msizes', 1e9)), 'ferropt:memory');
end

function test_files()
    for extension = {'.dat-s', '.dat-s.gz', '.mat'}
        file = [tempname extension{1}];
        save_problem(with_fields(hyperbola(), 'x_U', [1; Inf]), file);
        expect_semidefinite(pensdp(load_problem(file)), [1; 1], 3);
        delete(file);
    end
    expect_error(@() save_problem(hyperbola(), [tempname '.mps']), 'ferropt:value', 'matrix');
end

function test_sedumi_data()
    % Maximise the sum of y with y1 = 1, y2 <= 2, |(y3, 4)| <= 5, y4^2 <= 2 * 2 * 4, and
    % [5 y5; y5 5] positive semidefinite.
    At = sparse([1 2 4 8 10 11], [1 2 3 4 5 5], [1 1 -1 -1 -1 -1], 12, 5);
    c = [1; 2; 5; 0; 4; 2; 4; 0; 5; 0; 0; 5];
    K = struct('f', 1, 'l', 1, 'q', 3, 'r', 3, 's', 2);
    file = [tempname '.mat'];
    for data = {struct('At', At), struct('A', At')}
        content = with_fields(data{1}, 'b', ones(5, 1), 'c', c, 'K', K); %#ok
        save('-v7', file, '-struct', 'content');
        expect_semidefinite(pensdp(load_problem(file)), (1:5)', 15);
    end
    delete(file);
end

function test_nonlinear_programs()
    for solver = {'pennon', 'pennon_cg'}
        for kept = {'', 'gradients', 'values'}
            Result = tomRun(solver{1}, without_derivatives(disc_problem(), kept{1}));
            expect_solution(Result, disc_problem(), [-1; -1], -2, [0; 0; -0.5]);
        end
        Prob = rosenbrock_problem([0.5; Inf]);
        recorded();
        Result = tomRun(solver{1}, with_fields(Prob, 'FUNCS.f', @(x) recorded(Prob.FUNCS.f, x)));
        expect([1 0] * recorded() <= 0.5);
        expect_solution(Result, Prob, [0.5; 0.25], 0.25, [-1; 0]);
        expect_optimal(tomRun(solver{1}, hanging_chain(12)), filterSQP(hanging_chain(12)).x_k, []);
        expect(tomRun(solver{1}, with_fields(disc_problem(), 'c_U', -1)).ExitFlag == 4);
    end
end

function test_convex_programs_with_krylov_steps()
    % The paper's CG takes 24 Newton steps on this problem. A ball made that thousands.
    [Prob, reference] = collection_problem('maros-meszaros', 'CVXQP1_M');
    Direct = pennon(Prob);
    for preconditioner = {'auto', 'diagonal'}
        Result = pennon_cg(with_fields(Prob, 'FERROPT.Preconditioner', preconditioner{1}));
        expect_optimal(Result, [], reference);
        expect_near(Result.x_k, Direct.x_k, 1e-3);
        expect(Result.PENOPT.iresults(2) <= 48);
    end
end

function test_a_preconditioner_whose_factor_would_fill_gives_way()
    [m, n] = deal(4000, 6000);
    i = repmat((1:m)', 1, 6);
    A = sparse(i, 1 + mod(i.^2 .* (1:6) + 7 * i .* (1:6).^3, 5987), cos(i .* (1:6)), m, n);
    x = 1 + sin(1:n)';
    Prob = qpAssign(speye(n), -x, A, A * x, A * x);
    Prob.optParam.MaxIter = 2;
    Diagonal = pennon_cg(with_fields(Prob, 'FERROPT.Preconditioner', 'diagonal'));
    Result = pennon_cg(Prob);
    expect(isequal(Result.x_k, Diagonal.x_k) && Result.MinorIter > 10);
    expect_near(Result.x_k, x, 0.1);
end

function test_a_flat_direction_is_not_followed()
    % Each Hessian has rank one, so rounding is all that the gradient has along the others.
    for seed = 1:40
        g = sin(seed * [1 2.3 3.7 5.1]);
        x = cos(seed * (1:4)');
        Prob = qpAssign(g' * g, -g' * (g * x), [], [], [], [-Inf; x(2) - 1; -Inf; -Inf], ...
                        [Inf; x(2) + 1; Inf; Inf]);
        Result = pennon(Prob);
        expect_optimal(Result, [], -(g * x)^2 / 2, zeros(4, 1));
        expect(norm(Result.x_k) < 1e3);
    end
end

function test_programs_without_an_interior()
    for name = {'QSHELL', 'QSIERRA'}
        [Prob, reference] = collection_problem('maros-meszaros', name{1});
        expect_optimal(pennon(Prob), [], reference);
    end
end

function test_sdplib()
    for name = {'arch0', 'control1', 'gpp100', 'mcp124-1', 'qap5', 'theta3', 'truss2'}
        [Prob, reference, tolerance] = collection_problem('sdplib', name{1});
        Result = pensdp(Prob);
        expect(Result.ExitFlag == 0 && semidefinite_error(Prob, Result) <= 1e-6, name{1});
        expect(abs(Result.f_k - reference) <= tolerance, name{1});
    end
    for known = {'infp1', 'infd1'; 4, 2}
        Result = pensdp(collection_problem('sdplib', known{1}));
        expect(Result.ExitFlag == known{2} && proves_semidefinite(Result.Prob, Result), known{1});
    end
end
