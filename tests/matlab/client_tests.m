function tests = client_tests()
    % MATPOWER and YALMIP, unedited, from the folders in FERROPT_MATPOWER and FERROPT_YALMIP.
    tests = localfunctions;
end

function test_matpower_ac_opf()
    restore = with_client('matpower'); %#ok
    quiet = mpoption('verbose', 0, 'out.all', 0);
    for name = {'case9', 'case30', 'case118', 'case300', 'case1354pegase'}
        theirs = runopf(name{1}, quiet);
        ours = runopf(name{1}, mpoption(quiet, 'opf.ac.solver', 'FMINCON'));
        expect(ours.success && theirs.success);
        expect_text(ours.raw.output.message, 'Locally optimal');
        expect_near(ours.f, theirs.f, 1e-5);
        % The voltages, the dispatch and the prices.
        expect_near(ours.bus(:, 8), theirs.bus(:, 8), 1e-3);
        expect_near(ours.gen(:, 2) / 100, theirs.gen(:, 2) / 100, 1e-3);
        expect_near(ours.bus(:, 14), theirs.bus(:, 14), 1e-3);
    end
end

function test_matpower_other_algorithms()
    restore = with_client('matpower'); %#ok
    options = mpoption('verbose', 0, 'out.all', 0, 'opf.ac.solver', 'FMINCON');
    for algorithm = 1:6
        result = runopf('case9', mpoption(options, 'fmincon.alg', algorithm));
        expect(result.success, 'fmincon.alg = %d fails.', algorithm);
        expect_near(result.f, 5296.686204, 1e-5);
    end
end

function test_matpower_dc_opf()
    restore = with_client('matpower'); %#ok
    quiet = mpoption('verbose', 0, 'out.all', 0);
    for pair = {'case30', 'case300', 'case2383wp'; 'MIPS', 'MIPS', 'GLPK'}
        theirs = rundcopf(pair{1}, mpoption(quiet, 'opf.dc.solver', pair{2}));
        ours = rundcopf(pair{1}, mpoption(quiet, 'opf.dc.solver', 'OT'));
        expect(ours.success && theirs.success);
        expect_near(ours.f, theirs.f, 1e-7);
        expect_near(ours.bus(:, 14), theirs.bus(:, 14), 1e-4);
    end
end

function solved_by(solver, constraints, objective)
    outcome = optimize(constraints, objective, sdpsettings('solver', solver, 'verbose', 0));
    expect(outcome.problem == 0, '%s: %s', solver, outcome.info);
end

function test_yalmip_programs()
    restore = with_client('yalmip'); %#ok
    expect(~ferropt.is_octave() || strcmp(version(), feval('OCTAVE_VERSION')));
    x = sdpvar(2, 1);
    rows = [[3 2] * x <= 18, 2 * x(2) <= 12, x >= 0, x <= [4; 9]];
    solved_by('linprog', rows, -[3 5] * x);
    expect_near([value(x); dual(rows(1)); dual(rows(2))], [2; 6; 1; 1.5], 1e-7);
    rows = [x(1) + 2 * x(2) == 4, x >= 0];
    solved_by('quadprog', rows, x' * x - [2 5] * x);
    expect_near([value(x); abs(dual(rows(1)))], [0.6; 1.7; 0.8], 1e-6);
    quiet = sdpsettings('solver', 'linprog', 'verbose', 0);
    expect(getfield(optimize([x >= 1, sum(x) <= 1], sum(x), quiet), 'problem') == 1);
    expect(getfield(optimize(x <= 1, sum(x), quiet), 'problem') == 2);
end

function test_yalmip_fmincon()
    restore = with_client('yalmip'); %#ok
    x = sdpvar(2, 1);
    solved_by('fmincon', x(1)^4 + x(2)^4 <= 2, sum(x));
    expect_near(value(x), [-1; -1], 1e-5);
    solved_by('fmincon', [sum(x) == 2, x >= -5], exp(x(1)) + exp(x(2)));
    expect_near(value(x), [1; 1], 1e-5);
    solved_by('fmincon-geometric', [x >= 0, 4 / (x(1) * x(2)) <= 1], x(1) + 4 * x(2));
    expect_near(value(x), [4; 1], 1e-4);
end

function test_yalmip_semidefinite()
    restore = with_client('yalmip'); %#ok
    [A, t] = deal([2 1 0; 1 3 1; 0 1 4], sdpvar(1));
    [vectors, values] = eig(A);
    for solver = {'pensdp', 'penbmi'}
        inequality = t * eye(3) - A >= 0;
        solved_by(solver{1}, inequality, t);
        expect_near(value(t), values(3, 3), 1e-6);
        expect_near(dual(inequality), vectors(:, 3) * vectors(:, 3)', 1e-5);
        X = sdpvar(3);
        solved_by(solver{1}, [X >= 0, trace(X) == 1], trace(A * X));
        expect_near(value(X), vectors(:, 1) * vectors(:, 1)', 1e-4);
    end
end

function test_yalmip_bilinear()
    restore = with_client('yalmip'); %#ok
    x = sdpvar(2, 1);
    solved_by('penbmi', [[[x(1) * x(2), 2]; [2, 1]] >= 0, x >= 0.5], x(1) + 4 * x(2));
    expect_near(value(x), [4; 1], 1e-4);
    % The weight of the quadratic cost against the linear one shows in the solution.
    solved_by('penbmi', [[x(1), 1]; [1, 9]] >= 0, x' * [1 1.5; 1.5 5] * x - [7 16] * x);
    expect_near(value(x), [2; 1], 1e-4);
end

function test_matpower_passes_its_own_tests()
    restore = with_client('matpower'); %#ok
    folders = fullfile(getenv('FERROPT_MATPOWER'), {'lib/t', 'mp-opt-model/lib/t'});
    addpath(folders{:});
    for name = {'t_qps_master', 't_nlps_master', 't_opf_dc_ot', 't_opf_fmincon'}
        printed = evalc([name{1} '(false);']);
        expect_text(printed, 'All tests successful');
        skipped = regexp(printed, 'skipped[^\n]*(linprog|quadprog|fmincon|Toolbox)[^\n]*', ...
                         'match', 'once');
        expect(isempty(skipped), '%s: %s', name{1}, skipped);
    end
end
