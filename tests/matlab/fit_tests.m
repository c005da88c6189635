function tests = fit_tests()
    % Least squares without derivatives. The named data sets and their answers are NIST's.
    tests = localfunctions;
end

function expect_fit(name, r, start, x, squares, excused, local)
    % The excused solvers may give up. The local ones may also end at another stationary point.
    if nargin < 7
        local = {};
    end
    Prob = clsAssign(r, [], [], [], [], name, start);
    is_right = @(R) R.ExitFlag == 0 && is_within(R.x_k, x, 1e-3 * abs(x)) && ...
                    is_within(2 * R.f_k, squares, 1e-10 + 1e-6 * squares) && all(R.v_k == 0);
    expect_of_all(setdiff(nonlinear_solvers(), local), Prob, is_right, excused);
    expect_of_all(local, Prob, @(R) R.ExitFlag == 0 && is_stationary(r, R.x_k), local);
end

function answer = is_stationary(r, x)
    % No change of a variable by 1% gains a millionth of the sum of squares.
    steps = 0.01 * [diag(x), -diag(x)];
    nearby = arrayfun(@(k) norm(r(x + steps(:, k)))^2, 1:size(steps, 2));
    answer = all(nearby >= (1 - 1e-6) * norm(r(x))^2);
end

function test_a_decay_in_microseconds()
    t = (0:20)' * 1e-6;
    r = @(p) p(1) * exp(-t / p(2)) - 5 * exp(-t / 4e-6);
    expect_fit('decay', r, [3; 1e-5], [5; 4e-6], 0, {});
end

function test_picofarads_beside_megohms()
    w = 2 * pi * logspace(3, 7, 20)';
    z = @(p) abs(p(1) ./ (1 + 1i * w * p(1) * p(2)));
    expect_fit('impedance', @(p) z(p) ./ z([1e6, 2e-12]) - 1, [5e5; 1e-12], [1e6; 2e-12], 0, {});
end

function test_a_fit_does_not_drift_away()
    t = [4 2 1 0.5 0.25 0.167 0.125 0.1 0.0833 0.0714 0.0625]';
    y = [0.1957 0.1947 0.1735 0.16 0.0844 0.0627 0.0456 0.0342 0.0323 0.0235 0.0246]';
    r = @(b) b(1) * (t.^2 + t * b(2)) ./ (t.^2 + t * b(3) + b(4)) - y;
    x = [0.19280693458; 0.19128232873; 0.12305650693; 0.13606233068];
    % These follow a valley towards infinity, where the slope dies out.
    local = {'ucSolve', 'barrier', 'minos', 'ralg'};
    expect_fit('MGH09', r, [25; 39; 41.5; 39], x, 3.0750560385e-4, {}, local);
end

function test_a_sum_of_squares_is_never_unbounded()
    t = (50:5:125)';
    y = [34780 28610 23650 19630 16370 13720 11540 9744 8261 7030 6005 5147 4427 3820 3307 2872]';
    r = @(b) b(1) * exp(b(2) ./ (t + b(3))) - y;
    x = [5.6096364710e-3; 6181.3463463; 345.22363462];
    % The r-algorithm stalls far from the fit, so it need only give no false verdict.
    expect_fit('MGH10', r, [2; 4e5; 2.5e4], x, 87.945855171, {'ralg'});
end

function test_the_right_fit_is_accepted()
    t = [77.6 114.9 141.1 190.8 239.9 289 332.8 378.4 434.8 477.3 536.8 593.1 689.1 760]';
    y = [10.07 14.73 17.94 23.93 29.61 35.18 40.02 44.82 50.76 55.05 61.01 66.4 75.47 81.78]';
    r = @(b) b(1) * (1 - exp(-b(2) * t)) - y;
    expect_fit('Misra1a', r, [250; 5e-4], [238.94212918; 5.5015643181e-4], 0.12455138894, {});
end

function test_a_growth_curve_from_afar()
    t = (1:15)';
    y = [16.08 33.83 65.8 97.2 191.55 326.2 386.87 520.53 590.03 651.92 724.93 699.56 689.96 ...
         637.56 717.41]';
    r = @(b) b(1) ./ (1 + exp(b(2) - b(3) * t)).^(1 / b(4)) - y;
    x = [699.6415127; 5.2771253025; 0.75962938329; 1.2792483859];
    % These jump to where the model is constant in three of its variables.
    local = {'conSolve', 'snopt', 'fsqp', 'barrier', 'minos', 'ralg', 'pennon', 'pensdp'};
    expect_fit('Rat43', r, [100; 10; 1; 1], x, 8786.404908, {}, local);
end
