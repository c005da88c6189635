function tests = global_tests()
    % DIRECT, MultiStart and GlobalSearch.
    tests = localfunctions;
end

function f = wells(x)
    % The least of its minima on [-4, 5] is -0.892723, at x = 1.0244 or -1.0244.
    f = cos(3 * x(1)) + x(1)^2 / 10 + sum((x(2:end) - 1).^2);
end

function Prob = budgeted(Prob, evaluations)
    Prob.optParam.MaxFunc = evaluations;
end

function test_direct_within_the_published_evaluations()
    for known = jones_problems()'
        [name, f, x_L, x_U, least, evaluations] = known{:};
        recorded();
        Result = glbDirect(budgeted(glcAssign(@(x) recorded(f, x), x_L, x_U), evaluations));
        points = recorded();
        expect(Result.ExitFlag == 0 && abs(Result.f_k - least) <= 1e-4 * abs(least), ...
               '%s: %.8g', name, Result.f_k);
        expect(size(points, 2) <= Result.FuncEv && Result.FuncEv <= evaluations, name);
        expect(all(all(x_L <= points & points <= x_U)));
        expect_near(Result.f_k, f(Result.x_k), 1e-14);
    end
end

function test_direct_ends_with_a_local_solve_if_it_can()
    Prob = glcAssign(@wells, [-0.5; -4; 2], [5; 0.5; 2], 'wells', [], [], [], [], [], [], ...
                     [9; 9; 9]);
    for solver = {'glbDirect', 'glbFast', 'glbSolve', 'glcDirect', 'glcFast', 'glcSolve', ...
                  'glcCluster', 'lgo'}
        Result = tomRun(solver{1}, budgeted(Prob, 1000));
        expect(Result.ExitFlag == 0 && strcmp(Result.Status, 'local') && Result.FuncEv <= 1000);
        expect_near([Result.x_k; Result.f_k; Result.v_k(1:2)], ...
                    [1.024415; 0.5; 2; 0.357277; 0; -1], 1e-5);
    end
    for limit = {'optParam.MaxFunc', 'optParam.MaxIter', 'optParam.fGoal'; 40, 6, 0.5}
        Result = glcDirect(with_fields(Prob, limit{:}));
        expect(Result.ExitFlag == 0 && strcmp(Result.Status, 'best') && Result.FuncEv < 100);
        expect(isempty(regexpi(Result.ExitText, 'optimal')) && all(isnan(Result.v_k)));
        expect_text(Result.ExitText, limit{1});
    end
    expect(Result.f_k <= 0.5 && tomRun('snopt', Prob).ExitFlag == 0);
    Result = glcDirect(with_fields(budgeted(Prob, 1000), 'ObjSense', -1, 'FUNCS.f', ...
                                   @(x) -wells(x)));
    expect_near(Result.f_k, -0.357277, 1e-5);
end

function test_direct_with_rows()
    % Gomez and Levy's third problem, whose feasible set has many pieces, in several units.
    camel = jones_problems();
    for unit = [1, 1e-9, 1e9]
        Prob = glcAssign(@(x) 7 + camel{8, 2}(x), [-1; -1], [1; 1], '', [], [], [], ...
                         @(x) unit * (2 * sin(2 * pi * x(2))^2 - sin(4 * pi * x(1))), [], 0);
        Result = glcDirect(budgeted(Prob, 1500));
        expect_near([Result.ExitFlag; Result.x_k; Result.f_k], [0; 0.10926; -0.62345; 6.028896], ...
                    1e-4);
    end
    Prob = glcAssign(@wells, [-4; -4], [5; 5], '', [1 1], 0, 0);
    Result = glcDirect(budgeted(Prob, 1000));
    expect_point(Result, [-1.020045; 1.020045], -0.892233, [0; 0; 0.04009]);
    Result = glcDirect(budgeted(with_fields(Prob, 'b_L', 20, 'b_U', 20), 300));
    expect(Result.ExitFlag == 1 && Result.KKT.primal > 1e-6);
    expect_text(Result.ExitText, 'found no point');
end

function test_direct_passes_over_undefined_points()
    Prob = budgeted(glcAssign(@(x) (sqrt(x - 1) - 1)^2, -3, 3), 500);
    expect_point(glbFast(Prob), 2, 0, 0);
    expect_error(@() glbFast(with_fields(Prob, 'FUNCS.f', @(x) NaN)), 'ferropt:value', 'NaN');
    expect_error(@() glbFast(with_fields(Prob, 'x_U', Inf)), 'ferropt:value', 'finite bounds');
    expect_error(@() glbFast(with_fields(Prob, 'FUNCS.f', @(x) error('own:id', 'x'))), 'own:id');
    expect_error(@() glcDirect(glcAssign(@sin, 0, 3, '', [], [], [], [], [], [], [], 1)), ...
                 'ferropt:integer');
end

function test_direct_goes_on_from_the_last_search()
    Prob = budgeted(glcAssign(@(x) recorded(@wells, x), [-4; -4], [5; 5], 'wells'), 60);
    Whole = glbFast(budgeted(Prob, 120));
    First = glbFast(Prob);
    recorded();
    Second = glbFast(WarmDefGLOBAL('glbFast', Prob, First));
    expect(size(recorded(), 2) == 60 && Second.f_k < First.f_k && isequal(Second.x_k, Whole.x_k));
    expect_warning(@() glbFast(with_fields(Prob, 'WarmStart', 1, 'Name', 'other')), ...
                   'ferropt:input');
end

function problem = two_wells(varargin)
    problem = createOptimProblem('fmincon', 'objective', @(x) (x^2 - 1)^2 + (x - 1)^2 / 10, ...
                                 'x0', -1, 'lb', -2, 'ub', 2, varargin{:});
end

function test_multistart()
    restore = with_compat(); %#ok
    ms = MultiStart('Display', 'off');
    [x, f, flag, output, solutions] = run(ms, two_wells(), 10);
    expect_near([x, f, flag, output.localSolverTotal, solutions.X], [1, 0, 1, 10, 1, -0.947214], ...
                1e-5);
    expect(numel([solutions.X0]) == 10 && output.funcCount > 30);
    starts = CustomStartPointSet([-0.95; -0.94; 9]);
    [x, ~, ~, output] = run(MultiStart(ms, 'StartPointsToRun', 'bounds'), two_wells(), starts);
    expect_near([x, output.localSolverTotal], [-0.947214, 2], 1e-5);
    [~, ~, flag, output] = run(MultiStart(ms, 'OutputFcn', @(v, ~) v.localrunindex == 3), ...
                               two_wells(), 9);
    expect(flag == -1 && output.localSolverTotal == 3);
    [~, ~, flag] = run(MultiStart(ms, 'MaxTime', 0), two_wells(), 9);
    expect(flag == -5);
    [x, ~, flag] = run(ms, two_wells('nonlcon', @(x) deal(x^2 + 1, [])), 3);
    expect(flag == -2 && isempty(x));
    [~, ~, flag, output] = run(ms, two_wells('objective', @(x) error('mine')), 3);
    expect(flag == -10 && ~isempty(strfind(output.message, 'mine')));
    t = 0:0.25:5;
    fit = createOptimProblem('lsqcurvefit', 'objective', @(w, t) sin(w * t), 'x0', 0.5, 'xdata', ...
                             t, ...
                             'ydata', sin(5 * t), 'lb', 0, 'ub', 8);
    expect_near(run(ms, fit, 20), 5, 1e-6);
    expect_text(evalc('run(MultiStart, two_wells(), 2);'), '2 of 2');
    ms.XTolerance = 0.5;
    [folder, remover] = scratch_folder(); %#ok
    save('-v7', fullfile(folder, 'ms.mat'), 'ms');
    ms = getfield(load(fullfile(folder, 'ms.mat')), 'ms');
    expect_near([ms.XTolerance, ms.run(two_wells(), 10)], [0.5, 1], 1e-5);
    expect_error(@() MultiStart('MaxTime', -1), 'ferropt:option', 'MaxTime');
    expect_error(@() MultiStart('Colour', 1), 'ferropt:option', 'Colour');
end

function test_multistart_in_parallel()
    restore = with_compat(); %#ok
    if ~ferropt.is_octave() || isempty(pkg('list', 'parallel'))
        error('ferropt:skip', 'This test needs Octave''s parallel package.');
    end
    % The objective is higher by 1 in any other process.
    own = feval('getpid');
    problem = two_wells('objective', @(x) (x - 1)^2 + (feval('getpid') ~= own));
    [x, f, flag] = run(MultiStart('Display', 'off', 'UseParallel', true), problem, 4);
    expect_near([x, f, flag], [1, 1, 1], 1e-5);
end

function test_globalsearch()
    restore = with_compat(); %#ok
    known = jones_problems();
    problem = createOptimProblem('fmincon', 'objective', known{8, 2}, 'x0', [-1.7; 0.8], ...
                                 'lb', [-3; -2], 'ub', [3; 2], 'nonlcon', @(x) deal(x(1), []));
    gs = GlobalSearch('Display', 'off', 'NumTrialPoints', 400);
    [x, f, flag, output, solutions] = run(gs, problem);
    expect_near([x; f], [-0.089842; 0.712656; -1.031628], 1e-5);
    expect(flag > 0 && numel(solutions) >= 2 && output.localSolverTotal < 100);
    [x, ~, flag] = run(gs, two_wells('nonlcon', @(x) deal(x^2 + 1, [])));
    expect(flag == -2 && isempty(x));
    expect_error(@() run(gs, createOptimProblem('fminunc')), 'ferropt:solver');
end
