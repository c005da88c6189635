function tests = stall_tests()
    % A solve that a kink or noise stops ends soon, says why, and returns its best point.
    tests = localfunctions;
end

function [f, x, best] = absolute_fit()
    % The equivalent LP gives the least sum of absolute errors.
    t = (0:9)';
    [B, I] = deal([ones(10, 1), t], eye(10));
    y = 1 + 2 * t + [0.3 -0.2 0.1 0.4 -0.5 0.2 -0.1 5 0.1 -0.3]';
    exact = lpSimplex(lpAssign([0; 0; ones(20, 1)], [B, I, -I], y, y, [-9; -9; zeros(20, 1)]));
    [f, x, best] = deal(@(p) sum(abs(B * p - y)), exact.x_k(1:2), exact.f_k);
end

function f = mixture(x)
    f = 10 * sum(x .* ([0; 0; 14] + log(x + (x == 0)))) - 900;
end

function f = noisy_bowl(x)
    f = sum((x - [1; 2]).^2) + 1e-4 * sin(1e9 * (x(1) + 2.3 * x(2)));
end

function answer = names_obstacle(Result, obstacle)
    answer = Result.ExitFlag == 3 && strcmp(Result.KKT.obstacle, obstacle) && ...
             ~isempty(strfind(Result.ExitText, obstacle));
end

function answer = is_prompt(Result)
    % PENNON differences a whole Hessian for each step, and the r-algorithm takes many short steps.
    most_calls = 1000 + 19000 * strncmp(Result.Solver, 'pen', 3) + ...
                 4000 * strncmp(Result.Solver, 'ralg', 4);
    answer = Result.FuncEv <= most_calls;
end

function test_a_kink_is_named()
    [f, x, best] = absolute_fit();
    Prob = conAssign(f, [], [], [], [-9; -9], [9; 9], 'kink', [0; 0]);
    is_right = @(R) (R.ExitFlag == 0 || names_obstacle(R, 'kink')) && is_prompt(R) && ...
                    is_within([R.x_k; R.f_k], [x; best], [0.01; 0.01; 1e-3]);
    expect_of_all(nonlinear_solvers(), Prob, is_right);
    expect(names_obstacle(tomRun('auto', Prob), 'kink'));
end

function test_noise_is_named()
    Prob = conAssign(@noisy_bowl, [], [], [], [], [], 'noise', [5; 5]);
    is_right = @(R) names_obstacle(R, 'noise') && is_prompt(R) && ...
                    is_within([R.x_k; R.f_k], [1; 2; 0], [0.03; 0.03; 1e-3]);
    expect_of_all(nonlinear_solvers(), Prob, is_right);
end

function test_a_trace_species()
    Prob = conAssign(@mixture, [], [], [], [0; 0; 0], [], 'mixture', [1; 1; 1] / 3, [], [], ...
                     [1 1 1], 1, 1);
    total = 2 + exp(-14);
    expected = [[1; 1; exp(-14)] / total; -900 - 10 * log(total)];
    is_right = @(R) (R.ExitFlag == 0 || R.ExitFlag == 3 && ~isempty(R.KKT.obstacle)) && ...
                    is_within([R.x_k; R.f_k], expected, 1e-3) && is_prompt(R) && ...
                    is_within(R.v_k(4), 10 - 10 * log(total), 0.05);
    expect_of_all(nonlinear_solvers(), Prob, is_right);
end

function expect_positive_flag(best, x_best, most_calls, solver, varargin)
    [x, f, flag, output] = feval(solver, varargin{:});
    expect(flag > 0 && abs(f - best) < 1e-3 && output.funcCount <= most_calls, ...
           '%s: flag %d, f %.9g, %d calls.', output.algorithm, flag, f, output.funcCount);
    expect(is_within(x, x_best, 0.03));
end

function test_the_toolbox_flag_is_positive_at_a_stall()
    restore = with_compat(); %#ok
    [f, x, best] = absolute_fit();
    for algorithm = {'auto', 'interior-point', 'sqp', 'active-set'}
        options = optimoptions('fmincon', 'Display', 'off', 'Algorithm', algorithm{1});
        box = {[], [], [], [], [-9; -9], [9; 9], [], options};
        expect_positive_flag(best, x, 1000, 'fmincon', f, [0; 0], box{:});
        expect_positive_flag(0, [1; 2], 1000, 'fmincon', @noisy_bowl, [5; 5], box{:});
        expect_positive_flag(-900 - 10 * log(2 + exp(-14)), [0.5; 0.5; 0], 1000, 'fmincon', ...
                             @mixture, [1; 1; 1] / 3, [], [], [1 1 1], 1, [0; 0; 0], [], [], ...
                             options);
    end
    options = optimoptions('fminunc', 'Display', 'off');
    expect_positive_flag(0, [1; 2], 1000, 'fminunc', @noisy_bowl, [5; 5], options);
    expect_positive_flag(best, x, 1000, 'fminunc', f, [0; 0], options);
end

function test_kinks_that_no_step_of_one_variable_can_follow()
    restore = with_compat(); %#ok
    options = optimoptions('fminunc', 'Display', 'off');
    ridge = @(x) 8 * abs(x(1)^2 - x(2)) + (1 - x(1))^2;
    expect_positive_flag(0, [1; 1], 5000, 'fminunc', ridge, [-1.2; 1], options);
    % The best cubic for t^4 leaves an eighth of Chebyshev's polynomial, whose extremes are nodes.
    t = cos(pi * (0:12)' / 12);
    largest_error = @(p) max(abs([t.^0, t, t.^2, t.^3] * p - t.^4));
    expect_positive_flag(1 / 8, [-1 / 8; 0; 1; 0], 3000, 'fminunc', largest_error, ones(4, 1), ...
                         options);
end

function test_a_ripple_of_any_frequency_is_noise()
    % Evenly spaced samples would take some of these for a smooth function.
    a = [1; 2; 3];
    for frequency = 1e8 * (1 + (1:40) / 7)
        f = @(x) sum((x - a).^2) + 1e-4 * sin(frequency * [1, 1.7, 2.3] * x);
        Prob = conAssign(f, [], [], [], [], [], sprintf('ripple %g', frequency), zeros(3, 1));
        is_right = @(R) (R.ExitFlag == 0 || names_obstacle(R, 'noise')) && ...
                        is_within([R.x_k; R.f_k], [a; 0], [0.05; 0.05; 0.05; 2e-3]);
        expect_of_all({'auto', 'ucSolve'}, Prob, is_right);
    end
end

function test_noise_in_many_variables()
    a = 1 + (1:250)' / 250;
    f = @(x) sum(a .* (x - a).^2) + 1e-5 * sin(1e9 * a' * x);
    Result = tomRun('auto', conAssign(f, [], [], [], [], [], 'large', zeros(250, 1)));
    expect(names_obstacle(Result, 'noise') && Result.f_k < 1e-3 && is_within(Result.x_k, a, 0.01));
end

function test_noise_along_an_equation()
    % No step of one variable is feasible, so only the slope can show that a point is not the best.
    Prob = conAssign(@noisy_bowl, [], [], [], [], [], 'noisy line', [9; -8], [], [], [1 1], 1, 1);
    is_right = @(R) (R.ExitFlag == 0 || names_obstacle(R, 'noise')) && ...
                    is_within([R.x_k; R.f_k], [0; 1; 2], [0.05; 0.05; 5e-3]);
    expect_of_all(nonlinear_solvers(), Prob, is_right);
end

function test_no_result_is_worse_than_a_feasible_start()
    % The start is nearly optimal, and the methods that move it inside must come back to it.
    start = [-0.999; -0.999];
    Prob = with_fields(disc_problem(), 'x_0', start, 'x_L', [-1.001; -1.001]);
    misled = with_fields(Prob, 'FUNCS.g', @(x) [-1; -1]);
    is_right = @(R) R.f_k <= sum(start) && R.f_k == sum(R.x_k) && R.x_k' * R.x_k <= 2 + 1e-6;
    for limit = [1, 3, 100]
        for item = {Prob, misled}
            limited = with_fields(item{1}, 'optParam.MaxIter', limit);
            expect_of_all(nonlinear_solvers(), limited, is_right);
        end
    end
end

function test_a_bmi_ends_no_worse_than_its_start()
    [Q, K] = deal({[1 -4; -4 -5], [4 4; 4 -4], [1 -1; -1 5], -eye(2)}, [-3 6; 6 -1]);
    B = struct('Q', {Q}, 'Qidx', 0:3, 'K', {{K}}, 'Kidx', [1 2]);
    Prob = bmiAssign([], [0 0 1], B, [], [], [], [-5; -5; -Inf], [5; 5; Inf], [-1; -1.5; -6.94]);
    matrix = @(x) Q{1} + x(1) * Q{2} + x(2) * Q{3} + x(3) * Q{4} + x(1) * x(2) * K;
    is_right = @(R) R.f_k <= -6.94 && R.f_k == R.x_k(3) && max(eig(matrix(R.x_k))) <= 1e-6;
    expect_of_all({'auto', 'penbmi', 'pennon', 'pennon_cg'}, Prob, is_right);
end

function test_kinks_in_a_large_variable()
    [a, w] = deal([1e10; 1; 2], [1e-6; 1; 1]);
    Prob = conAssign(@(x) w' * abs(x - a), @(x) w .* sign(x - a), [], [], [], [], ...
                     'large kink', [1e10; 0; 0]);
    is_right = @(R) R.ExitFlag == 0 && R.f_k <= 1e-4 && is_within(R.x_k, a, 1e-4 ./ w);
    % Only ralg can certify a kink, so the others may give up.
    expect_of_all(nonlinear_solvers(), Prob, is_right, setdiff(nonlinear_solvers(), {'ralg'}));
end

function test_ralg_is_not_fooled_by_a_mistaken_subgradient()
    a = [1; 2; 3];
    for g = {@(x) -sign(x - a), @(x) sign(x - a - 1), @(x) sign(x + a), @(x) sign(flipud(x) - a)}
        Prob = conAssign(@(x) norm(x - a, 1), g{1}, [], [], [], [], func2str(g{1}), [5; -4; 0]);
        is_right = @(R) R.ExitFlag == 0 && is_within([R.x_k; R.f_k], [a; 0], 1e-4);
        expect_of_all({'ralg'}, Prob, is_right, {'ralg'});
    end
end
