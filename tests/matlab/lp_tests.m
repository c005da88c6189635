function tests = lp_tests()
    % Linear programs with known answers.
    tests = localfunctions;
end

function test_generated_problems()
    for seed = 1:12
        [Prob, x, v] = known_problem(seed, 5 + 3 * seed, 2 + 2 * seed, 0.4);
        for solver = lp_solvers()
            for presolve = [0, 1]
                Result = tomRun(solver{1}, with_fields(Prob, 'FERROPT.Presolve', presolve));
                expect_optimal(Result, x, Prob.QP.c' * x, v);
            end
        end
    end
end

function test_result_fields()
    Prob = lpAssign([-3; -5; 1], [1 0 0; 0 2 0; 3 2 0], [], [4; 12; 18], [0; 0; 1], [9; 9; 1], ...
                    [1; 1; 1], 'plant');
    Prob.mine = {'kept'};
    Result = tomRun('ipm_pc_chol', Prob);
    expect_optimal(Result, [2; 6; 1], -35, [0; 0; 1; 0; -1.5; -1]);
    expect_near(Result.Ax, [2; 12; 18], 1e-6);
    expect(isequal({Result.xState, Result.bState}, {[0; 0; 3], [0; 2; 2]}));
    expect(isequal({Result.g_k, Result.f_0, Result.x_0}, {Prob.QP.c, -7, [1; 1; 1]}));
    expect(isequal({Result.Name, Result.Solver}, {'plant', 'ipm_pc_chol'}));
    expect(isequal(with_fields(Result.Prob, 'optParam', Prob.optParam, 'MaxCPU', []), Prob));
    expect([Result.KKT.primal, Result.KKT.dual, Result.KKT.gap] <= 1e-8);
    expect(isempty(Result.Certificate));
end

function test_maximisation_with_a_constant()
    Prob = lpAssign([3; 5], [1 0; 0 2; 3 2], [], [4; 12; 18], [0; 0]);
    Result = tomRun('auto', with_fields(Prob, 'ObjSense', -1, 'ObjConstant', 100));
    expect_optimal(Result, [2; 6], 136, [0; 0; 0; 1.5; 1]);
end

function test_data_of_any_class_and_shape()
    for convert = {@double, @single, @int32, @uint8, @sparse, @(v) sparse(double(v))'}
        as = convert{1};
        A = logical([1 1 0; 0 1 1]);
        Prob = lpAssign(as([2 3 2]), A, as([2 1]), [1e20 Inf], as([0 0 0]), as([9 9 9]));
        expect_optimal(tomRun('auto', Prob), [1; 1; 0], 5, [0; 0; 1; 2; 1]);
        % Scripts also overwrite the fields directly.
        Prob = with_fields(Prob, 'A', sparse(A), 'b_L', as([2 1]), 'QP.c', as([2 3 2]), 'x_U', []);
        expect_optimal(tomRun('auto', Prob), [1; 1; 0], 5, [0; 0; 1; 2; 1]);
    end
end

function test_large_diagonal_matrix()
    n = 1e4;
    Result = tomRun('auto', lpAssign(ones(n, 1), eye(n), (1:n)'));
    expect_optimal(Result, (1:n)', n * (n + 1) / 2, [zeros(n, 1); ones(n, 1)]);
end

function test_more_equations_than_variables()
    A = [1 1; 1 -1; 2 0; 0 3; 1 1];
    for solver = lp_solvers()
        for presolve = [0, 1]
            Prob = with_fields(lpAssign([1; 1], A, A * [2; 1], A * [2; 1]), ...
                               'FERROPT.Presolve', presolve);
            expect_optimal(tomRun(solver{1}, Prob), [2; 1], 3);
        end
    end
end

function test_extreme_scales()
    [Prob, x, v] = known_problem(3, 12, 8, 0.6);
    for objective = [1e-9, 1e9]
        for row = [1e-9, 1e9]
            Scaled = with_fields(Prob, 'QP.c', objective * Prob.QP.c);
            Scaled.A(1, :) = row * Prob.A(1, :);
            Scaled.b_L(1) = row * Prob.b_L(1);
            Scaled.b_U(1) = row * Prob.b_U(1);
            for solver = lp_solvers()
                Result = tomRun(solver{1}, Scaled);
                expect_optimal(Result, x, []);
                expect_near(Result.v_k(Prob.N + 1) * row / objective, v(Prob.N + 1), 1e-5);
            end
        end
    end
end

function test_infeasible_rows_are_named()
    Prob = lpAssign([1; 1; 1], [1 1 0; 0 0 1; 1 1 0], [3; 0; -Inf], [Inf; 1; 2]);
    Prob.RowNames = {'demand 100%s'; 'idle'; 'supply'};
    for solver = lp_solvers()
        Result = tomRun(solver{1}, Prob);
        expect(Result.ExitFlag == 4 && proves_infeasible(Prob, Result.Certificate));
        expect_text(Result.ExitText, 'row 1 (demand 100%s)', 'row 3 (supply)');
        expect(isempty(strfind(Result.ExitText, 'idle')));
    end
end

function test_crossed_bounds()
    Result = tomRun('auto', lpAssign([1; 1], [], [], [], [0; 2], [1; 1]));
    expect(Result.ExitFlag == 4);
    expect_text(Result.ExitText, 'variable 2');
end

function test_no_variables()
    expect(tomRun('auto', lpAssign([])).ExitFlag == 0);
    expect(tomRun('auto', lpAssign([], zeros(1, 0), 1, 2)).ExitFlag == 4);
end

function test_same_bits_twice()
    Prob = production_plan(30, 6);
    first = tomRun('auto', Prob);
    second = tomRun('auto', Prob);
    expect(isequal({first.x_k, first.v_k}, {second.x_k, second.v_k}));
end
