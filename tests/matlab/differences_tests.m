function tests = differences_tests()
    % Differences of rounded or noisy functions, and the options that set their steps.
    tests = localfunctions;
end

function f = bowl(x)
    f = sum((x - [1; 2]).^2);
end

function expect_reached(f, name, start, x, x_tolerance, highest)
    % Noise may prevent the check from confirming the point, but the point must be right.
    is_right = @(R) any(R.ExitFlag == [0, 3]) && R.f_k <= highest && ...
                    is_within(R.x_k, x, x_tolerance);
    Prob = conAssign(f, [], [], [], [], [], name, start);
    expect_of_all(nonlinear_solvers(), Prob, is_right);
end

function test_a_rounded_objective()
    f = @(x) round(1e4 * bowl(x)) / 1e4;
    expect_reached(f, 'rounded', [3.3; 5.1], [1; 2], 0.1, 0.01);
end

function test_a_constant_that_drowns_the_differences()
    f = @(x) 1e12 + 100 * (x(2) - x(1)^2)^2 + (1 - x(1))^2;
    expect_reached(f, 'drowned', [-1.2; 1], [1; 1], 0.5, 1e12 + 0.05);
end

function test_data_in_single_precision()
    t = single(0:0.5:5)';
    f = @(p) sum((p(1) * exp(-p(2) * t) - 3 * exp(-0.7 * t)).^2);
    expect_reached(f, 'single', [1; 0.2], [3; 0.7], 0.01, 1e-5);
end

function test_long_steps_see_through_rounding_and_noise()
    restore = with_compat(); %#ok
    for algorithm = {'auto', 'interior-point', 'sqp'}
        options = optimoptions('fmincon', 'Display', 'off', 'Algorithm', algorithm{1}, ...
                               'DiffMinChange', 0.02);
        [x, f, flag, output] = fmincon(@(x) round(1e3 * bowl(x)) / 1e3, [5; 5], [], [], [], [], ...
                                       [0; 0], [9; 9], [], options);
        expect([flag > 0, f < 1e-3, output.funcCount <= 1000, is_within(x, [1; 2], 0.03)]);
    end
    options = optimoptions('fminunc', 'Display', 'off', 'FiniteDifferenceStepSize', 1e-3);
    noisy = @(x) bowl(x) + 1e-6 * sin(1e9 * (x(1) + 2.3 * x(2)));
    [x, f, flag, output] = fminunc(noisy, [5; 5], options);
    expect([flag > 0, f < 1e-3, output.funcCount <= 1000, is_within(x, [1; 2], 0.03)]);
end

function x = start()
    x = [4; 0.5];
end

function expect_steps(points, steps, is_central, label)
    % The first calls that move one variable from the start must have these steps.
    moves = points - start();
    for j = 1:2
        along = moves(j, moves(j, :) ~= 0 & moves(3 - j, :) == 0);
        expect(numel(along) > is_central && abs(abs(along(1)) / steps(j) - 1) < 1e-5, ...
               '%s moves variable %d by %s.', label, j, mat2str(along(1:min(end, 4)), 4));
        is_mirrored = numel(along) > 1 && abs(along(2) / along(1) + 1) < 1e-5;
        expect(is_mirrored == is_central, '%s has the wrong kind of difference.', label);
    end
end

function test_tomlab_options_set_the_steps()
    Prob = conAssign(@(x) recorded(@bowl, x), [], [], [], [], [], 'bowl', start());
    central = {'FERROPT.CentralDifferences', 1};
    cases = {{'optParam.DiffInt', 1e-4}, [4e-4; 1e-4], false
             {'optParam.DiffInt', [1e-4; 1e-5]}, [4e-4; 1e-5], false
             {'optParam.DiffInt', 1e-5, 'optParam.size_x', [100; 0.01]}, [1e-3; 5e-6], false
             [central, {'optParam.CentralDiff', 1e-2}], [4e-2; 1e-2], true};
    for solver = nonlinear_solvers()
        for item = cases'
            recorded();
            Result = tomRun(solver{1}, with_fields(Prob, item{1}{:}));
            expect_steps(recorded(), item{2}, item{3}, solver{1});
            expect_near([Result.x_k; Result.f_k], [1; 2; 0], 1e-3);
        end
    end
end

function [x, points] = toolbox_calls(solver, varargin)
    options = optimoptions(solver, 'Display', 'off', varargin{:});
    f = @(x) recorded(@bowl, x);
    recorded();
    switch solver
        case 'fminunc'
            x = fminunc(f, start(), options);
        case 'fmincon'
            x = fmincon(f, start(), [], [], [], [], [], [], [], options);
        case 'lsqnonlin'
            x = lsqnonlin(@(x) recorded(@(u) u - [1; 2], x), start(), [], [], options);
    end
    points = recorded();
end

function test_toolbox_options_set_the_steps()
    restore = with_compat(); %#ok
    step = 'FiniteDifferenceStepSize';
    cases = {{step, 1e-4}, [4e-4; 1e-4], false
             {step, 1e-4, 'FiniteDifferenceType', 'central'}, [4e-4; 1e-4], true
             {step, 1e-5, 'TypicalX', [100; 0.01]}, [1e-3; 5e-6], false
             {'DiffMinChange', 1e-3}, [1e-3; 1e-3], false
             {'DiffMaxChange', 1e-9}, [1e-9; 1e-9], false
             {step, 1e-4, 'DiffMinChange', 2e-4, 'DiffMaxChange', 3e-4}, [3e-4; 2e-4], false};
    for solver = {'fminunc', 'fmincon', 'lsqnonlin'}
        for item = cases'
            [x, points] = toolbox_calls(solver{1}, item{1}{:});
            expect_steps(points, item{2}, item{3}, solver{1});
            expect_near(x, [1; 2], 1e-3);
        end
    end
end

function test_a_small_typical_size_shortens_the_default_step()
    f = @(x) recorded(@(u) bowl(1e4 * u), x);
    Prob = conAssign(f, [], [], [], [], [], 'small bowl', [0; 0]);
    first_step = @(points) norm(points(:, find(any(points), 1)));
    for solver = nonlinear_solvers()
        recorded();
        tomRun(solver{1}, with_fields(Prob, 'optParam.MaxIter', 1));
        usual = first_step(recorded());
        Result = tomRun(solver{1}, with_fields(Prob, 'optParam.size_x', [1e-4; 1e-4]));
        expect(first_step(recorded()) < 1e-3 * usual, solver{1});
        expect_near([1e4 * Result.x_k; Result.f_k], [1; 2; 0], 1e-4);
    end
end

function test_a_zero_slope_at_the_start_suggests_no_unit()
    % The slope in x2 is zero at the start of Hock and Schittkowski's problem 77. A huge unit for x2
    % leads to another local minimum.
    f = @(x) (x(1) - 1)^2 + (x(1) - x(2))^2 + sum((x(3:5) - 1).^[2; 4; 6]);
    c = @(x) [x(1)^2 * x(4) + sin(x(4) - x(5)); x(2) + x(3)^4 * x(4)^2];
    b = [2 * sqrt(2); 8 + sqrt(2)];
    Prob = conAssign(f, [], [], [], [], [], 'hs77', 2 * ones(5, 1), [], [], [], [], [], ...
                     c, [], [], [], b, b);
    expected = [1.166172; 1.182111; 1.380257; 1.506036; 0.610920; 0.24150513];
    is_right = @(R) R.ExitFlag == 0 && is_within([R.x_k; R.f_k], expected, 1e-4);
    expect_of_all({'auto', 'filterSQP', 'barrier'}, Prob, is_right);
end
