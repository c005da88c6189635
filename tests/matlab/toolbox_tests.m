function tests = toolbox_tests()
    % The Toolbox's fits, equations and goals, and its objects of options.
    tests = localfunctions;
end

function options = quiet(solver, varargin)
    options = optimoptions(solver, 'Display', 'off', varargin{:});
end

function test_lsqcurvefit()
    restore = with_compat(); %#ok
    t = 0:4;
    model = @(p, t) p(1) + p(2) * t;
    [x, resnorm, residual, flag, ~, lambda, J] = ...
        lsqcurvefit(model, [0 0], t, 1 + 2 * t, [], [Inf 1], quiet('lsqcurvefit'));
    expect_near([x, resnorm, residual, flag, lambda.upper'], [3 1 10 2 1 0 -1 -2 1 0 10], 1e-6);
    expect_near(J, [ones(5, 1), t'], 1e-6);
    given = @(p, t, shift) deal(model(p, t) + shift, [ones(5, 1), t']);
    options = optimset('Display', 'off', 'Jacobian', 'on', 'Algorithm', 'lm_svd_feasible');
    expect_near(lsqcurvefit(given, [0; 0], t, 2 * t, [], [], options, 3), [-3; 2], 1e-6);
    [~, ~, ~, flag] = lsqcurvefit(model, [0 0], t, t, [0 0], [], [1 1], -1, [], [], [], ...
                                  quiet('lsqcurvefit'));
    expect(flag == -2);
    expect_error(@() lsqcurvefit(model, [0 0], t, 1:3), 'ferropt:size', '1x5', '1x3');
end

function test_complex_fits_and_roots()
    restore = with_compat(); %#ok
    t = (0:5)';
    model = @(p, t) p(1) * exp(p(2) * t / 5);
    [x, resnorm, residual, flag, ~, ~, J] = ...
        lsqcurvefit(model, [1; 0], t, model([2 + 1i; -1i], t), [], [], quiet('lsqcurvefit'));
    expect_near([x; resnorm; residual; flag], [2 + 1i; -1i; zeros(7, 1); 1], 1e-6);
    expect_near(J(:, 1), exp(-1i * t / 5), 1e-5);
    expect_near(fsolve(@(z) deal(z^2 + 1, 2 * z), 1 + 1i, quiet('fsolve', 'Jacobian', 'on')), ...
                1i, 1e-6);
    expect_error(@() lsqnonlin(@(x) x - 1i, 1, 0, 2), 'ferropt:value', 'complex');
end

function test_fsolve()
    restore = with_compat(); %#ok
    for unit = [1, 1e-12, 1e6]
        [x, F, flag, output, J] = fsolve(@(x) unit * [x * x' - 4; x(1) - x(2)], [1 2], ...
                                         quiet('fsolve'));
        expect_near([x, F' / unit, flag], [sqrt([2 2]), 0, 0, 1], 1e-6);
        expect_near(J / unit, [sqrt([8 8]); 1 -1], 1e-5);
        expect(output.funcCount < 100);
        [x, F, flag] = fsolve(@(x) unit * (x^2 + 1), 1, quiet('fsolve'));
        expect_near([x, F / unit, flag], [0, 1, -2], 1e-3);
    end
    X = fsolve(@(X, A) X * X - A, eye(2), quiet('fsolve', 'Algorithm', ...
                                                {'levenberg-marquardt', 1}), ...
               [7 10; 15 22]);
    expect_near(X * X, [7 10; 15 22], 1e-6);
    [~, ~, flag] = fsolve(@(x) exp(x) - 1e6, 0, quiet('fsolve', 'MaxIterations', 1));
    expect(flag == 0);
    [~, ~, flag] = fsolve(@(x) x^3 - 8, 9, quiet('fsolve', 'OutputFcn', ...
                                                 @(x, v, ~) v.fval == x^3 - 8));
    expect(flag == -1);
    [~, ~, flag] = fsolve(@(x) x^2 - 2, 1, quiet('fsolve', 'TolFun', 1e-2, 'MaxIter', 3));
    expect(flag > 0);
    [x, ~, flag] = fsolve(@(x) x - [1; 1.00002], 0, quiet('fsolve'));
    expect_near([x, flag], [1.00001, 3], 1e-8);
    % A call as Octave's manual has it.
    [x, ~, info] = fsolve('sin', 3, optimset('Display', 'off', 'TolFun', 1e-12, 'AutoScaling', ...
                                             'on'));
    expect_near([x, info], [pi, 1], 1e-11);
end

function test_lsqnonneg()
    restore = with_compat(); %#ok
    [C, d] = deal([1 0; 1 1; 1 2], [3; 2; 1]);
    for rest = {{}, {[1; 1]}, {optimset('TolX', 1e-9)}, {[], optimset()}}
        printed = evalc('[x, resnorm, residual, flag, ~, lambda] = lsqnonneg(C, d, rest{1}{:});');
        expect_near([x; resnorm; residual; flag; lambda], [2; 0; 2; 1; 0; -1; 1; 0; -2], 1e-9);
        expect(x(2) == 0 && isempty(printed));
    end
    [~, ~, ~, flag] = lsqnonneg(hilb(5), ones(5, 1), quiet('lsqnonneg', 'MaxIterations', 0));
    expect(flag == 0);
end

function [F, G] = two_distances(x)
    [F, G] = deal(recorded(@(x) (x - [1, 3]).^2, x), 2 * (x - [1, 3]));
end

function test_fminimax_and_fgoalattain()
    restore = with_compat(); %#ok
    none = cell(1, 6);
    for is_given = [false, true]
        recorded();
        options = quiet('fminimax', 'SpecifyObjectiveGradient', is_given);
        [x, F, largest, flag, output, lambda] = fminimax(@two_distances, 0, none{:}, ...
                                                         @(x) deal(x^2 - 2.25, []), options);
        expect_near([x, F, largest, flag, lambda.ineqnonlin], [1.5, 0.25, 2.25, 2.25, 1, 1], 1e-5);
        points = recorded();
        expect(all(diff(points)) && abs(numel(points) - output.funcCount) <= 1);
    end
    options = quiet('fminimax', 'AbsoluteMaxObjectiveCount', 2);
    [x, ~, largest] = fminimax(@(x) x - [1; 5], 0, none{:}, [], options);
    expect_near([x, largest], [3, 2], 1e-6);
    [~, ~, ~, flag] = fminimax(@two_distances, 0, [1; -1], [0; -1], none{1:5}, quiet('fminimax'));
    expect(flag == -2);
    attained = @(varargin) fgoalattain(@two_distances, 0, varargin{1:2}, none{:}, [], ...
                                       quiet('fgoalattain', varargin{3:end}));
    [x, F, factor, flag] = attained([0 0], [1 4]);
    expect_near([x, F, factor, flag], [5 / 3, 4 / 9, 16 / 9, 4 / 9, 1], 1e-5);
    expect_near(attained([0.25 0], [0 1]), 1.5, 1e-5);
    [~, ~, ~, flag] = attained([0 0], [1 1], 'OutputFcn', @(~, v, ~) numel(v.fval) == 2);
    expect(flag == -1);
    [x, ~, factor] = fgoalattain(@(x) [x; x], 0, [1; 3], [1; 1], none{:}, [], ...
                                 quiet('fgoalattain', 'EqualityGoalCount', 2));
    expect_near([x, factor], [2, 1], 1e-6);
    expect_error(@() attained([0 0 0], [1 1]), 'ferropt:size', '3 goals');
end

function test_optimoptions_shows_defaults_and_the_last_setting()
    restore = with_compat(); %#ok
    options = optimoptions('fmincon');
    expect(options.MaxIterations == 1000 && options.OptimalityTolerance == 1e-6);
    options.MaxIter = 2;
    options.MaxIterations = 500;
    options.GradObj = 'on';
    expect(options.MaxIter == 500 && options.SpecifyObjectiveGradient && ...
           strcmp(options.GradObj, 'on'));
    expect(optimget(options, 'MaxIter') == 500 && isfield(options, 'MaxTime') && isstruct(options));
    old = optimset(options, 'MaxIter', 7);
    expect(strcmp(old.GradObj, 'on') && ~isfield(old, 'MaxIterations'));
    expect(getfield(resetoptions(options, 'MaxIter'), 'MaxIterations') == 1000);
    printed = evalc('options');
    expect_text(printed, 'MaxIterations: 500');
    expect(nnz(printed == char(10)) < 6);
    [folder, remover] = scratch_folder(); %#ok
    save('-v7', fullfile(folder, 'options.mat'), 'options');
    expect(getfield(load(fullfile(folder, 'options.mat')), 'options', 'MaxIter') == 500);
    expect(getfield(optimoptions('ga', 'PopulationSize', 30), 'PopulationSize') == 30);
    expect_error(@() optimoptions('fmincon', 'Display', 'itr'), 'ferropt:option', 'itr');
end

function test_optimset_has_every_field_and_keeps_the_hosts_names()
    restore = with_compat(); %#ok
    expect(isempty(evalc(['options = optimset(''TolCon'', 1e-6, ''LargeScale'', ''off'', ' ...
                          '''MaxFunEvals'', ''100*numberOfVariables'', ''Display'', ''off'');'])));
    expect(isempty(options.GradObj));
    expect_near(fminunc(@(x) (x - 2)^2, 0, options), 2, 1e-6);
    never = @(varargin) error('ferropt:test', 'The Hessian is off.');
    expect_near(fminunc(@(x) (x - 2)^2, 0, optimset(options, 'HessFcn', never, 'Hessian', ...
                                                    'off')), 2, 1e-6);
    expect_near([fzero(@sin, [3 4], optimset('tolx', 1e-12)), ...
                 fminbnd(@cos, 3, 4, optimset('fminbnd'))], ...
                [pi, pi], 1e-4);
    if ferropt.is_octave()
        expect(isempty(evalc('options = optimset(''autoscaling'', ''on'');')));
        expect(strcmp(options.AutoScaling, 'on'));
        expect_warning(@() optimset('Colour', 1), 'ferropt:option');
    end
end

function stop = note_values(store, x, values)
    store(store.Count + 1) = setfield(values, 'x', x); %#ok
    stop = false;
end

function test_what_output_functions_and_output_hold()
    restore = with_compat(); %#ok
    store = containers.Map('KeyType', 'double', 'ValueType', 'any');
    options = quiet('fmincon', 'Algorithm', 'sqp', 'OutputFcn', @(x, v, ~) note_values(store, x, ...
                                                                                       v));
    [x, ~, ~, output, lambda] = fmincon(@sum, [3; 4], [], [], [], [], [], [], ...
                                        @(x) deal(x' * x - 2, []), options);
    seen = values(store);
    seen = [seen{2:end - 1}];
    expect_near([seen(2:end).searchdirection], diff([seen.x], 1, 2), 1e-12);
    expect_near(seen(2).directionalderivative, sum(seen(2).searchdirection), 1e-5);
    expect_near([seen(end).lambda.ineqnonlin; output.bestfeasible.x], [lambda.ineqnonlin; x], 1e-4);
end

function test_endings_as_the_toolbox_has_them()
    restore = with_compat(); %#ok
    [x, f, flag] = fmincon(@sum, [3; 4], [], [], [], [], [2; 2], [1; 5], [], quiet('fmincon'));
    expect(isequal({x, f, flag}, {[3; 4], [], -2}));
    [x, resnorm, residual, flag] = lsqnonlin(@(x) x, 3, 2, 1, quiet('lsqnonlin'));
    expect(isequal({x, resnorm, residual, flag}, {3, [], [], -2}));
    with = @(varargin) [cell(1, 4), {-9, 9, 1, quiet('quadprog', varargin{:})}];
    given = with('Algorithm', 'active-set', 'ObjectiveLimit', -5);
    [~, f, flag] = quadprog(2, -8, given{:});
    expect(flag == -3 && f < -5);
    given = with('Algorithm', 'interior-point-convex');
    [~, ~, flag] = quadprog(-2, 0, given{:});
    expect(flag == -6);
end
