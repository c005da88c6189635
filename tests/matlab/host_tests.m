function tests = host_tests()
    % Where hosts differ: who owns a callback's x, and MATLAB's strings and options. Under Octave
    % the classes and functions in stand_ins take the place of MATLAB's.
    tests = localfunctions;
end

function f = cached_distance(x)
    persistent last_x last_f
    if ~isequal(x, last_x)
        [last_x, last_f] = deal(x, sum((x - 1).^2));
    end
    f = last_f;
end

function test_lending_an_objective_keeps_x()
    restore = with_compat(); %#ok
    for n = [3 20 200]
        [x, f, flag] = fminunc(@cached_distance, 5 * ones(n, 1), optimset('Display', 'off'));
        expect_near([x; f; flag], [ones(n, 1); 0; 1], 1e-5);
        Prob = conAssign(@cached_distance, [], [], [], [], [], '', 5 * ones(n, 1));
        expect_point(ucSolve(Prob), ones(n, 1), 0, zeros(n, 1));
    end
end

function test_lending_a_constraint_returns_x()
    restore = with_compat(); %#ok
    [x, f, flag, ~, lambda] = fmincon(@(x) sum((x - 1).^2), [3; 4], [], [], [], [], [], [], ...
                                      @(x) deal(x, []), optimset('Display', 'off'));
    expect_near([x; f; flag; lambda.ineqnonlin], [0; 0; 2; 1; 2; 2], 1e-5);
end

function result = kept(store, key, value, result)
    % The pair is a copy of the values, and the values themselves.
    store(sprintf('%s %d', key, store.Count)) = {value + 0, value}; %#ok
end

function test_lending_every_argument_may_be_kept()
    restore = with_compat(); %#ok
    store = containers.Map();
    curvature = @(x, lambda) kept(store, 'lambda', lambda.ineqnonlin, ...
                                  (2 + 2 * sum(lambda.ineqnonlin)) * eye(2));
    watcher = @(x, values, ~) kept(store, 'x', x, kept(store, 'g', values.gradient, false));
    options = optimoptions('fmincon', 'Display', 'off', 'OutputFcn', watcher, ...
                           'HessianFcn', curvature, 'SpecifyObjectiveGradient', true);
    x = fmincon(@distance, [3; 4], [], [], [], [], [], [], @(x) deal(x' * x - [0.5; 9], []), ...
                options);
    expect_near(x, [0.5; 0.5], 1e-5);
    Prob = conAssign(@(x) kept(store, 'z', x, sum((x - 1).^2)), [], [], [], [], [], '', [3; 4]);
    expect_point(ucSolve(with_fields(Prob, 'NumDiff', 5)), [1; 1], 0, [0; 0]);
    expect(isequal(unique(strtok(keys(store))), {'g', 'lambda', 'x', 'z'}));
    expect(all(cellfun(@(pair) isequal(pair{:}), values(store))));
end

function [f, g] = distance(x)
    [f, g] = deal(sum((x - 1).^2), 2 * (x - 1));
end

function test_the_hosts_functions_get_only_x()
    expect_point(tomRun('auto', conAssign(@mean, [], [], [], [1; 2], [], '', [5; 5])), ...
                 [1; 2], 1.5, [0.5; 0.5]);
    expect_point(tomRun('auto', conAssign('norm', [], [], [], [3; 4], [], '', [5; 5])), ...
                 [3; 4], 5, [0.6; 0.8]);
end

function restore = with_stand_ins(name)
    if ~ferropt.is_octave()
        error('ferropt:skip', 'This test imitates MATLAB.');
    end
    old = {path(), warning('off', 'Octave:shadowed-function')};
    restore = onCleanup(@() put_back(old{:}));
    addpath(fullfile(ferropt.root(), 'tests', 'matlab', 'stand_ins', name));
end

function put_back(old_path, old_warning)
    path(old_path);
    warning(old_warning);
end

function test_strings_are_text()
    if ferropt.is_octave()
        restore = with_stand_ins('strings'); %#ok
    end
    [folder, remover] = scratch_folder(); %#ok
    Prob = with_fields(disc_problem(), 'FERROPT.Merit', string('l1'));
    Plain = conSolve(with_fields(Prob, 'FERROPT.Merit', 'l1'));
    expect_optimal(tomRun(string('conSolve'), Prob), Plain.x_k, Plain.f_k, Plain.v_k);
    expect_error(@() conSolve(with_fields(Prob, 'FERROPT.Merit', string('l7'))), ...
                 'ferropt:option', 'l7');
    Prob = with_fields(lpAssign([1; 5], [1 1], 2, [], [0; 0]), 'Name', string('plan'), ...
                       'ColNames', string({'u', 'v'}), 'RowNames', {string('need')});
    file = string(fullfile(folder, 'a.mps'));
    save_problem(Prob, file);
    Back = load_problem(file);
    expect(isequal({Back.Name, Back.ColNames, Back.RowNames}, {'plan', {'u'; 'v'}, {'need'}}));
    expect_text(evalc('tomRun(''auto'', Prob, 1);'), 'plan');
    expect_text(tomRun('auto', with_fields(Prob, 'x_U', [0; 0])).ExitText, 'need');
    compat = with_compat(); %#ok
    options = optimoptions(string('fminunc'), string('Display'), string('off'), ...
                           string('Algorithm'), string('quasi-newton'));
    expect(isempty(evalc('x = fminunc(@distance, [3; 4], options);')));
    expect_near(x, [1; 1], 1e-5);
    clear compat;
end

function test_with_the_toolbox_its_options_and_other_solvers_still_work()
    restore = with_stand_ins('toolbox'); %#ok
    ferropt_setup('compat');
    forget = onCleanup(@() setappdata(0, 'ferropt_original_optimoptions', []));
    expect(isequal(optimoptions('ga', 'Display', 'off'), {'ga', 'Display', 'off'}));
    object = optim.options.Fmincon();
    object.Display = 'off';
    object.MaxIterations = 2;
    valley = @(x) 100 * (x(2) - x(1)^2)^2 + (1 - x(1))^2;
    [~, ~, flag, output] = fmincon(valley, [-1; 1], [], [], [], [], [], [], [], object);
    expect(flag == 0 && output.iterations == 2);
    options = optimoptions(object, 'MaxIterations', 500);
    expect(isempty(evalc('x = fmincon(valley, [-1; 1], [], [], [], [], [], [], [], options);')));
    expect_near(x, [1; 1], 1e-4);
end

function test_without_the_toolbox_optimset_knows_its_names()
    restore = with_stand_ins('plain'); %#ok
    ferropt_setup('compat');
    options = optimset(optimset('display', 'off'), 'GradO', 'on', 'Algorithm', 'sqp');
    expect(strcmp(optimget(options, 'gradobj'), 'on') && optimget(options, 'TolCon', 7) == 7);
    expect(optimget(optimset(options, struct('MaxIter', 3, 'GradObj', [])), 'MaxIter') == 3);
    [x, ~, ~, ~, lambda] = fmincon(@distance, [3; 4], [1 1], 1, [], [], [], [], [], options);
    expect_near([x; lambda.ineqlin], [0.5; 0.5; 1], 1e-6);
    expect_error(@() optimset('Tol', 1), 'ferropt:option', 'Tol');
    % The host's own solvers use both functions too.
    expect_near(fminsearch(@distance, [3; 4], optimset('TolX', 1e-8, 'TolFun', 1e-8)), ...
                [1; 1], 1e-3);
end
