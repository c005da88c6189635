function tests = user_cases_tests()
    % Small problems of the kinds on which solvers are known to fail their users.
    tests = localfunctions;
end

function results = solve_all(solvers, Prob)
    % With each solver, with and without presolve.
    results = {};
    for solver = solvers
        for presolve = [1, 0]
            results{end + 1} = tomRun(solver{1}, with_fields(Prob, 'FERROPT.Presolve', presolve));
        end
    end
end

function test_tiny_right_hand_side()
    for Result = solve_all([lp_solvers(), constrained_solvers()], lpAssign(1, 1, 0.0005, [], 0, 1))
        expect_optimal(Result{1}, 0.0005, 0.0005, [0; 1]);
        expect_near(Result{1}.x_k / 0.0005, 1, 1e-7);
    end
end

function test_infeasible_although_a_ray_exists()
    Prob = lpAssign([-1; -1], [1 -1; -1 1], [], [-1; -1], [0; 0]);
    for Result = solve_all([lp_solvers(), constrained_solvers()], Prob)
        expect(Result{1}.ExitFlag == 4 && proves_infeasible(Prob, Result{1}.Certificate));
    end
end

function test_unbounded()
    Prob = lpAssign([-1; -1], [1 -1; -1 1], [], [1; 1], [0; 0]);
    for Result = solve_all(lp_solvers(), Prob)
        expect(Result{1}.ExitFlag == 2 && Result{1}.KKT.primal <= 1e-6);
        expect_near(Result{1}.Certificate, [1; 1], 1e-8);
    end
    for solver = constrained_solvers()
        Result = tomRun(solver{1}, Prob);
        expect(Result.ExitFlag == 2 && Result.KKT.primal <= 1e-6, Result.ExitText);
    end
end

function test_idle_rows_in_an_lp()
    idle = @(b) lpAssign([-2; -1], [1 1; 1 -1; 0 0], [-Inf; -Inf; b], [2; Inf; b], [0; 0]);
    for Result = solve_all(lp_solvers(), idle(0))
        expect_optimal(Result{1}, [2; 0], -4, [0; 1; -2; 0; 0]);
    end
    for Result = solve_all(lp_solvers(), idle(1))
        expect(Result{1}.ExitFlag == 4 && proves_infeasible(idle(1), Result{1}.Certificate));
        expect_text(Result{1}.ExitText, 'satisfies row 3.');
    end
end

function test_empty_matrix()
    for A = {zeros(0, 0), zeros(0, 2)}
        Prob = lpAssign([1; 1], A{1}, [], [], [0; 0], [1; 1]);
        for Result = solve_all([lp_solvers(), constrained_solvers()], Prob)
            expect_optimal(Result{1}, [0; 0], 0, [1; 1]);
        end
    end
end

function test_mismatched_matrix()
    expect_error(@() lpAssign([1; 1; 1], ones(2, 4)), 'ferropt:size', '2x4', '3');
    expect_optimal(tomRun('auto', lpAssign(1, [], [], [], 2)), 2, 2, 1);
end

function test_repeated_equality()
    [A, b] = deal([1 1 1; 1 1 1; 1 -1 0], [3; 3; 1]);
    for Result = solve_all([qp_solvers(), constrained_solvers()], qpAssign(2 * eye(3), [], A, b, b))
        expect_optimal(Result{1}, [1.5; 0.5; 1], 3.5);
    end
end

function test_singular_hessian()
    for Result = solve_all(qp_solvers(), qpAssign([5 5 0; 5 6 1; 0 1 1], [-5; -8; -3]))
        expect_optimal(Result{1}, [], -7, zeros(3, 1));
    end
end

function test_idle_rows()
    idle = @(b) qpAssign(eye(2), [-2; -2], [1 1; 1 -1; 0 0], [-Inf; -Inf; b], [2; Inf; b]);
    for Result = solve_all([qp_solvers(), constrained_solvers()], idle(0))
        expect_optimal(Result{1}, [1; 1], -3, [0; 0; -1; 0; 0]);
    end
    for Result = solve_all([qp_solvers(), constrained_solvers()], idle(1))
        expect(Result{1}.ExitFlag == 4 && proves_infeasible(idle(1), Result{1}.Certificate));
        expect_text(Result{1}.ExitText, 'satisfies row 3.');
    end
end

function test_fixed_variables_in_a_qp()
    % (x1 - x3)^2 + (x2 - 2)^2 + x2 x3, which is convex once x3 is fixed.
    fixed = @(lower, upper) with_fields(qpAssign([2 0 -2; 0 2 1; -2 1 2], [0; -4; 0], [], [], ...
                                                 [], lower, upper), 'ObjConstant', 4);
    for Result = solve_all(qp_solvers(), fixed([0; 0; 3], [5; 5; 3]))
        expect_optimal(Result{1}, [3; 0.5; 3], 3.75, [0; 0; 0.5]);
    end
    for Result = solve_all(qp_solvers(), fixed([1; 2; 3], [1; 2; 3]))
        expect_optimal(Result{1}, [1; 2; 3], 10, [-4; 3; 6]);
    end
end

function test_mismatched_hessian()
    expect_error(@() qpAssign(eye(3), [], ones(2, 4)), 'ferropt:size', '3x3', '2x4');
    expect_error(@() qpAssign(eye(3), ones(4, 1), ones(2, 4)), 'ferropt:size', '3x3', '2x4');
    expect_optimal(qpSolve(qpAssign(2, -2)), 1, -1, 0);
end

function results = solve_smooth(f, x_L, x_U, x_0)
    % Without derivatives, by each method.
    Prob = conAssign(f, [], [], [], x_L, x_U, 'user case', x_0);
    solve = @(names, P) cellfun(@(solver) tomRun(solver, P), names, 'UniformOutput', false);
    results = solve([bound_solvers(), constrained_solvers(), {'minos'}], Prob);
    % An idle row makes the SQP methods run their own loops.
    for Result = solve(constrained_solvers(), with_rows(Prob, @(x) x' * x, [], [], [], 1e4))
        expect(abs(Result{1}.v_k(end)) < 1e-9 || Result{1}.ExitFlag > 0);
        results{end + 1} = with_fields(Result{1}, 'v_k', Result{1}.v_k(1:end - 1)); %#ok
    end
end

function test_tiny_objective()
    t = (0:4)';
    r = @(x) x(1) * exp(-x(2) * t) - 3e-9 * exp(-0.7 * t);
    fitted = clsSolve(clsAssign(r, [], [], [], [], 'tiny', [1e-9; 0.2]));
    expect(fitted.ExitFlag == 0);
    for Result = [solve_smooth(@(x) sum(r(x).^2), [], [], [1e-9; 0.2]), {fitted}]
        if Result{1}.ExitFlag == 0
            expect_near(Result{1}.x_k ./ [3e-9; 0.7], [1; 1], 1e-3);
        end
    end
end

function f = only_in_the_box(x)
    expect(x >= 0 & x <= 2, 'Evaluated outside the box.');
    f = (2 - x(1))^1.5 - x(1) + x(2)^1.5 + x(2);
end

function test_undefined_outside_the_box()
    for start = [1 2; 1 0]
        for Result = solve_smooth(@only_in_the_box, [0; 0], [2; 2], start)
            expect(Result{1}.ExitFlag == 0, '%s: %s', Result{1}.Solver, Result{1}.ExitText);
            expect_near([Result{1}.x_k; Result{1}.f_k], [2; 0; -2], 1e-6);
            expect_near(Result{1}.v_k, [-1; 1], 5e-3);
        end
    end
end

function test_complex_value()
    f = @(x) x - 2 * sqrt(x);
    for Result = solve_smooth(f, [], [], 9)
        expect_near([Result{1}.x_k; Result{1}.f_k; Result{1}.ExitFlag], [1; -1; 0], 1e-5);
    end
    for solver = [bound_solvers(), constrained_solvers()]
        expect_error(@() tomRun(solver{1}, conAssign(f, [], [], [], [], [], '', -1)), ...
                     'ferropt:value', 'complex', 'starting point');
    end
end

function test_fixed_variables()
    f = @(x) (x(1) - x(3))^2 + (x(2) - 2)^2 + x(2) * x(3);
    for Result = solve_smooth(f, [0; 0; 3], [5; 5; 3], [])
        expect_near([Result{1}.x_k; Result{1}.f_k; Result{1}.ExitFlag], [3; 0.5; 3; 3.75; 0], 1e-5);
        expect(isequal(isnan(Result{1}.v_k), [false; false; true]));
    end
    for Result = solve_smooth(f, [1; 2; 3], [1; 2; 3], [])
        expect_near([Result{1}.x_k; Result{1}.f_k; Result{1}.ExitFlag], [1; 2; 3; 10; 0], 0);
    end
end

function test_singular_hessian_of_a_function()
    [H, c] = deal([5 5 0; 5 6 1; 0 1 1], [-5; -8; -3]);
    Prob = conAssign(@(x) x' * H * x / 2 + c' * x, @(x) H * x + c, @(x) H, [], [], [], '', [0 0 0]);
    for solver = [bound_solvers(), constrained_solvers()]
        expect_optimal(tomRun(solver{1}, Prob), [], -7);
        expect_optimal(tomRun(solver{1}, qpAssign(H, c)), [], -7);
    end
end

function test_infeasible_nonlinear()
    Prob = with_fields(disc_problem(), 'FUNCS.f', @(x) x' * x, 'FUNCS.g', @(x) 2 * x, ...
                       'FUNCS.H', @(x) 2 * eye(2), 'c_U', 1, 'A', [1 1], 'b_L', 3, ...
                       'x_0', [0.5; 0.5]);
    for solver = constrained_solvers()
        for kept = {'', 'gradients', 'values'}
            Result = tomRun(solver{1}, without_derivatives(Prob, kept{1}));
            expect(Result.ExitFlag == 4, '%s: %s', solver{1}, Result.ExitText);
            expect_text(Result.ExitText, 'locally infeasible');
            % SQP keeps to the linear row, and the barrier method weighs it like the other.
            least = [1.5, sqrt(0.5)];
            expect_near(Result.x_k, least(1 + strcmp(solver{1}, 'barrier')) + [0; 0], 1e-3);
        end
    end
end

function test_a_large_cost_on_another_variable()
    Prob = conAssign(@(x) 1e7 * x(1) + (x(2) - 2)^2, @(x) [1e7; 2 * (x(2) - 2)], [], [], ...
                     [0; -Inf], [], 'big M', [0; 0], [], [], [1 1], [], 10);
    for solver = [constrained_solvers(), {'minos', 'ralg', 'pennon'}]
        Result = tomRun(solver{1}, Prob);
        expect(Result.ExitFlag == 0 && norm(Result.x_k - [0; 2]) < 2e-3, solver{1});
    end
end

function test_huge_variables_do_not_make_the_start_optimal()
    for solver = [bound_solvers(), constrained_solvers(), {'minos'}]
        Prob = conAssign(@(x) sum((x / 1e9 - [1; 2]).^2), [], [], [], [], [], '', [0; 0], ...
                         [], [], [1 1], [], 1e9);
        Result = tomRun(solver{1}, Prob);
        expect(Result.ExitFlag ~= 0 || abs(Result.f_k - 2) < 1e-4, solver{1});
    end
end

function test_infeasible_start()
    for solver = constrained_solvers()
        for kept = {'', 'gradients', 'values'}
            Result = tomRun(solver{1}, without_derivatives(disc_problem(), kept{1}));
            expect_solution(Result, disc_problem(), [-1; -1], -2, [0; 0; -0.5]);
        end
    end
end

function test_limits_return_the_point_reached()
    slow = with_fields(disc_problem(), 'FUNCS.f', @slow_sum, 'MaxCPU', 0.05);
    limited = {with_fields(disc_problem(), 'optParam.MaxIter', 5), ...
               with_fields(disc_problem(), 'optParam.MaxFunc', 5)};
    for solver = constrained_solvers()
        expect_text(tomRun(solver{1}, slow).ExitText, 'MaxCPU');
        for Prob = limited
            Result = tomRun(solver{1}, Prob{1});
            % Phase 1 of fsqp needs no objective, and the check may take five calls beyond the
            % limit.
            is_spared = strcmp(solver{1}, 'fsqp') && Result.FuncEv <= 10;
            expect(Result.ExitFlag == 1 || is_spared, Result.ExitText);
            expect(Result.c_k < 25 && Result.c_k == Prob{1}.FUNCS.c(Result.x_k));
        end
    end
end

function test_interrupts()
    for solver = constrained_solvers()
        printed = child_octave({'function f = slow(x), pause(0.5); f = sum(x); end', ...
                                'Slow = with_fields(disc_problem(), ''FUNCS.f'', @slow);', ...
                                'system(sprintf(''(sleep 0.3; kill -INT %d) &'', getpid()));', ...
                                [solver{1} '(Slow); disp(upper(''not stopped''));'], ...
                                ['Result = ' solver{1} '(disc_problem());'], ...
                                'fprintf(''f = %.3f\n'', Result.f_k);'}, '');
        expect_text(printed, 'f = -2.000');
        expect(isempty(strfind(printed, 'NOT STOPPED')));
    end
end

function f = slow_sum(x)
    pause(0.04);
    f = sum(x);
end
