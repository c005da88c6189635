function tests = callback_tests()
    % The gate through which user functions are called, and estimated derivatives.
    tests = localfunctions;
end

function Prob = with_objective(f, x_0)
    Prob = conAssign(f, [], [], [], [], [], '', x_0);
end

function nothing(~)
end

function varargout = nothing_listed(~)
    varargout = {};
end

function f = scaled_distance(x, Prob, factor)
    f = factor * sum((x - Prob.target).^2) + 1;
end

function test_names_handles_and_arguments()
    Prob = with_fields(with_objective(@scaled_distance, [0; 0]), 'target', [1; 2]);
    Result = ucSolve(Prob, 3);
    expect_near([Result.x_k; Result.f_0], [1; 2; 16], 1e-6);
    Prob.FUNCS = struct('f', @(x, Given) sum((x - 3).^2) + ~isequal(Given.target, [1; 2]), ...
                        'g', @(x) single(2 * (x' - 3)), 'H', @(varargin) 2 * speye(2));
    Result = sTrustr(Prob);
    expect_near([Result.x_k; Result.f_k], [3; 3; 0], 1e-6);
    expect_near(sTrustr(with_objective('cos', 3)).x_k, pi, 1e-6);
    expect_error(@() sTrustr(with_objective('disp(1), cos', 3)), 'ferropt:value', 'no function');
end

function test_an_error_comes_back_as_it_was()
    Prob = with_objective(@(x) error('mine:own', 'at %d, 100%%', 7), 1);
    expect_error(@() sTrustr(Prob), 'mine:own', 'at 7, 100%');
    expect(sTrustr(with_objective(@(x) x^2, 1)).ExitFlag == 0);
end

function test_wrong_results_are_named()
    solving = @(varargin) @() sTrustr(with_fields(rosenbrock_problem([]), varargin{:}));
    expect_error(solving('FUNCS.f', @(x) x), 'ferropt:size', 'Prob.FUNCS.f', 'returned 2');
    expect_error(solving('FUNCS.f', @(x) []), 'ferropt:size', 'Prob.FUNCS.f', 'returned 0');
    expect_error(solving('FUNCS.g', @(x) [x; 1]), 'ferropt:size', 'Prob.FUNCS.g', 'returned 3');
    expect_error(solving('FUNCS.H', @(x) eye(3)), 'ferropt:size', '2x2', '3x3');
    expect_error(solving('FUNCS.g', @(x) {1, 2}), 'ferropt:type', 'Prob.FUNCS.g', 'cell');
    expect_error(solving('FUNCS.f', @(x) NaN), 'ferropt:value', 'NaN', 'starting point');
    expect_error(solving('FUNCS.g', @(x) [1; Inf]), 'ferropt:value', 'Inf', 'Prob.FUNCS.g');
    for silent = {@nothing, @nothing_listed}
        raised = false;
        try
            feval(solving('FUNCS.f', silent{1}));
        catch
            raised = true;
        end
        expect(raised);
    end
end

function test_undefined_trial_points_shorten_the_step()
    for solver = bound_solvers()
        for outside = [NaN, Inf, 1i]
            values = @(x) [x - log(abs(x)), outside];
            f = @(x) subsref(values(x), substruct('()', {1 + (x <= 0)}));
            expect_near(tomRun(solver{1}, with_objective(f, 20)).x_k, 1, 1e-5);
        end
    end
end

function test_calls_are_within_bounds_and_never_repeated()
    Prob = rosenbrock_problem([0.5; 0.3]);
    [Prob.x_L, f] = deal([-1; 0.3 - 1e-9], Prob.FUNCS.f);
    Prob.FUNCS = struct('f', @(x) recorded(f, x));
    for solver = bound_solvers()
        for curvature = {'auto', 'bfgs'}
            recorded();
            Result = tomRun(solver{1}, with_fields(Prob, 'FERROPT.Curvature', curvature{1}));
            points = recorded();
            expect(Result.ExitFlag == 0 && Result.FuncEv == size(points, 2));
            expect(points >= Prob.x_L & points <= Prob.x_U);
            expect(any(diff(points, 1, 2) ~= 0, 1));
        end
    end
end

function test_a_callback_may_solve()
    inner = @(a) sTrustr(with_objective(@(x) (x - a)^2 + (a - 2)^2, 0)).f_k;
    expect_near(ucSolve(with_objective(inner, 5)).x_k, 2, 1e-4);
    failing = @(a) sTrustr(with_objective(@(x) error('mine:deep', 'deep'), 0));
    expect_error(@() ucSolve(with_objective(failing, 5)), 'mine:deep');
end

function test_limits_return_the_point_reached()
    Prob = without_derivatives(rosenbrock_problem([]), 'values');
    for solver = bound_solvers()
        for limit = {{'optParam.MaxIter', 8}, {'optParam.MaxFunc', 40}}
            Result = tomRun(solver{1}, with_fields(Prob, limit{1}{:}));
            expect(Result.ExitFlag == 1 && Result.f_k < Result.f_0 / 2 && Result.FuncEv <= 40);
            expect_near(Result.f_k, Prob.FUNCS.f(Result.x_k), 4 * eps);
            expect_text(Result.ExitText, limit{1}{1});
        end
        expect(tomRun(solver{1}, with_fields(Prob, 'MaxCPU', 0)).ExitFlag == 1);
    end
end

function test_interrupt_inside_a_callback()
    printed = child_octave({'Prob = rosenbrock_problem([]); f = Prob.FUNCS.f;', ...
                            'function v = slow(f, x), pause(0.5); v = f(x); end', ...
                            'Slow = with_fields(Prob, ''FUNCS.f'', @(x) slow(f, x));', ...
                            'system(sprintf(''(sleep 0.7; kill -INT %d) &'', getpid()));', ...
                            'try, sTrustr(Slow); catch, end, disp(upper(''not stopped''));', ...
                            'fprintf(''x = %.3f\n'', sTrustr(Prob).x_k(1));'}, '');
    expect_text(printed, 'x = 1.000');
    expect(isempty(strfind(printed, 'NOT STOPPED')));
end

function test_memory_is_flat_over_a_million_calls()
    if ~exist('/proc/self/status', 'file')
        error('ferropt:skip', 'This test reads the memory in use from /proc.');
    end
    % Steepest descent in a narrow valley needs as many calls as it is allowed.
    weights = [1; 1e9];
    Prob = conAssign(@(x) x' * (weights .* x), @(x) 2 * weights .* x, [], [], [], [], '', [1e9; 1]);
    Prob = with_fields(Prob, 'FERROPT.Step', 'cauchy', 'FERROPT.Curvature', 'products', ...
                       'optParam.MaxIter', 2.5e4);
    sTrustr(Prob);
    [before, calls] = deal(resident_bytes(), 0);
    while calls < 1e6
        Result = sTrustr(Prob);
        calls = calls + Result.FuncEv + Result.GradEv;
    end
    expect(resident_bytes() - before < 2e7);
end

function bytes = resident_bytes()
    found = regexp(fileread('/proc/self/status'), 'VmHWM:\s*(\d+)', 'tokens', 'once');
    bytes = 1024 * str2double(found{1});
end

function test_complex_step()
    Prob = with_fields(with_objective(@(x) 1e8 + sum(exp(x) - 2 * x), [0; 3]), 'NumDiff', 5);
    Result = ucSolve(Prob);
    expect(Result.ExitFlag == 0);
    expect_near(Result.g_k, exp(Result.x_k) - 2, 1e-14);
    expect_near(Result.x_k, log([2; 2]), 1e-6);
end

function test_patterns_save_evaluations()
    n = 400;
    r = @(x) (3 - 2 * x) .* x - [0; x(1:end - 1)] - 2 * [x(2:end); 0] + 1;
    pattern = spdiags(ones(n, 3), -1:1, n, n);
    Result = clsSolve(clsAssign(r, [], pattern, [], [], 'Broyden', -ones(n, 1)));
    expect(Result.ExitFlag == 0 && norm(r(Result.x_k)) < 1e-5 && Result.ResEv < n / 4);

    Prob = with_fields(extended_rosenbrock(n), 'HessPattern', kron(speye(n / 2), ones(2)));
    Result = sTrustr(Prob);
    expect_optimal(Result, ones(n, 1), 0);
    expect_text(Result.SolverAlgorithm, 'differenced Hessian');
    expect(Result.GradEv <= 3 * (Result.Iter + 1));
    expect_error(@() sTrustr(with_fields(Prob, 'HessPattern', ones(3))), 'ferropt:size', '3x3');
end

function test_checkderivs_names_wrong_entries()
    Prob = with_fields(rosenbrock_problem([]), 'FUNCS.c', @(x) [x(1) * x(2); x(2)^3], ...
                       'FUNCS.dc', @(x) [x(2), x(1); 0, 3 * x(2)^2], ...
                       'FUNCS.d2c', @(x, lam) [0, lam(1); lam(1), 6 * x(2) * lam(2)], ...
                       'c_L', [0; 0], 'c_U', []);
    [flag, output] = checkDerivs(Prob, [], 0);
    expect(flag == 0 && isequal(fieldnames(output), {'g'; 'H'; 'dc'; 'd2c'}));
    g = Prob.FUNCS.g;
    Prob = with_fields(Prob, 'FUNCS.g', @(x) g(x) + [0; 1], 'FUNCS.dc', @(x) [x(2), x(1); 1, 3]);
    expect_text(evalc('[flag, output] = checkDerivs(Prob);'), 'g(2)', 'dc(2,1)', 'H: 0 wrong');
    expect(flag == 1);
    expect_near([output.g; output.dc], [2, 1, -87, -88; 2, 1, 1, 0], 1e-6);
end

function test_modify()
    Prob = modify_x_U(modify_x_0(rosenbrock_problem([]), [0 0]), 0.5, 1);
    expect_optimal(sTrustr(Prob), [0.5; 0.25], 0.25, [-1; 0]);
    expect_error(@() modify_x_L(Prob, [1 2 3]), 'ferropt:size', '3 values');
end

function test_nl_functions_can_be_replaced_and_saved()
    [folder, remover] = scratch_folder(); %#ok
    Prob = amplAssign(fullfile(ferropt.root(), 'examples', 'problems', 'valley'));
    expect_optimal(sTrustr(Prob), [0.5; 0.25], 0.25, [-1; 0]);
    expect(derivative_error(Prob) < 1e-8);
    Replaced = with_fields(Prob, 'FUNCS.f', @(x) x' * x, 'FUNCS.g', @(x) 2 * x, 'FUNCS.H', []);
    expect_optimal(sTrustr(Replaced), [0; 0], 0);
    for Given = {Prob, Replaced}
        save_problem(Given{1}, fullfile(folder, 'a.mat'));
        Back = load_problem(fullfile(folder, 'a.mat'));
        expect(isequal(sTrustr(Back).x_k, sTrustr(Given{1}).x_k));
    end
    expect_error(@() save_problem(Prob, fullfile(folder, 'a.mps')), 'ferropt:file', '.mat');
end
