function tests = calling_tests()
    % Call forms, options, limits and printing.
    tests = localfunctions;
end

function test_forms_of_tomrun()
    [Prob, x] = known_problem(1, 6, 4, 1);
    quiet = {{'IPM_PC_CHOL', Prob}, {'', Prob}, {[], Prob, 0}, {'auto', Prob, 0, 1}, ...
             {'auto', [], [], Prob}};
    loud = {{'auto', Prob, 1}, {'auto', Prob, 1, 0}, {'auto', Prob, [], 1}, ...
            {'auto', [], [], Prob, 1, 0}, {'auto', with_fields(Prob, 'PriLev', 1)}};
    calls = [quiet, loud];
    for k = 1:numel(calls)
        printed = evalc('Result = tomRun(calls{k}{:});');
        expect_optimal(Result, x, []);
        expect(isempty(strfind(printed, 'Optimal')) == (k <= numel(quiet)));
    end
    expect_text(evalc('tomRun'), 'ipm_pc_chol', 'ipm_pc_lu');
    expect_optimal(ipm_pc_lu(ProbCheck(Prob, 'ipm_pc_lu')), x, []);
    expect_error(@() tomRun('ipm_pc_col', Prob), 'ferropt:solver', 'ipm_pc_chol');
    expect_error(@() tomRun('auto', 'lp_prob', 1), 'ferropt:arguments', 'library');
end

function test_probcheck_completes_a_bare_struct()
    Prob = ProbCheck(struct('QP', struct('c', [1 2]), 'x_L', [3 4], 'mine', 5));
    expect(isequal({Prob.CHECK, Prob.N, Prob.x_U, Prob.mine}, {1, 2, [Inf; Inf], 5}));
    expect(isempty(Prob.optParam.MaxIter) && isempty(Prob.MaxCPU));
    expect_optimal(tomRun('auto', Prob), [3; 4], 11, [1; 2]);
end

function test_print_levels()
    Prob = known_problem(2, 20, 12, 0.5);
    expect(isempty(evalc('tomRun(''auto'', Prob);')));
    Prob.PriLevOpt = 1;
    summary = evalc('ipm_pc_chol(Prob);');
    expect_text(summary, 'Optimal');
    Prob.PriLevOpt = 2;
    full_log = evalc('Result = ipm_pc_chol(Prob);');
    iteration_lines = @(text) numel(regexp(text, '\n +\d+ +-?\d'));
    expect([iteration_lines(summary), iteration_lines(full_log)] == [0, Result.Iter + 1]);
    expect_near(Result.History.Iter, (0:Result.Iter)', 0);
    expect_near(Result.History.f(end), Result.f_k, 1e-7);
    lengths = arrayfun(@(level) numel(printed_result(Result, level)), 0:4);
    expect(lengths(1) == 0 && all(diff(lengths) > 0));
end

function text = printed_result(Result, level) %#ok
    text = evalc('PrintResult(Result, level)');
end

function test_every_option_takes_effect()
    [Prob, x, v] = known_problem(5, 40, 25, 0.3);
    Prob.PriLevOpt = 2;
    logged = @(varargin) log_of(with_fields(Prob, varargin{:}), x, v);
    [~, plain] = logged();
    expect_text(logged('FERROPT.NewtonSystem', 'augmented'), 'augmented system');
    expect_text(logged('FERROPT.NewtonSystem', 'normal'), 'normal equations');
    [~, long] = logged('FERROPT.StepRule', 'long-step');
    expect_text(long.SolverAlgorithm, 'long-step');
    expect(long.Iter > plain.Iter);
    Plan = production_plan(30, 6);
    usual = ipm_pc_chol(Plan);
    for setting = {{'FERROPT.Correctors', 0}, {'FERROPT.Scale', 0}, {'FERROPT.Presolve', 'off'}}
        other = ipm_pc_chol(with_fields(Plan, setting{1}{:}));
        expect_optimal(other, [], usual.f_k);
        expect(~isequal(other.History.gap, usual.History.gap), setting{1}{1});
    end
    loose = with_fields(Prob, 'PriLevOpt', 0, 'optParam.bTol', 0.1, 'optParam.eps_g', 0.1);
    expect(ipm_pc_chol(loose).Iter < plain.Iter);
end

function [text, Result] = log_of(Prob, x, v) %#ok
    text = evalc('Result = ipm_pc_chol(Prob);');
    expect_optimal(Result, x, [], v);
end

function test_bad_options()
    solve_with = @(varargin) @() tomRun('auto', with_fields(lpAssign(0), varargin{:}));
    expect_error(solve_with('FERROPT.Thread', 1), 'ferropt:option', 'Prob.FERROPT.Threads');
    expect_error(solve_with('FERROPT.MaxIter', 1), 'ferropt:option', 'Prob.optParam.MaxIter');
    expect_error(solve_with('FERROPT.Threads', -1), 'ferropt:option', 'Threads', 'from 0');
    expect_error(solve_with('FERROPT.StepRule', 'x'), 'ferropt:option', 'long-step');
    expect_error(solve_with('MaxCPU', [1 2]), 'ferropt:option', 'MaxCPU');
    expect_optimal(feval(solve_with('optParam.size_x', 7, 'optParam.MaxIter', Inf)), 0, 0);
end

function test_options_are_listed_and_documented()
    options = ferropt_options('ipm_pc_chol');
    expect(options(strcmp({options.name}, 'FERROPT.Presolve')).default == 1);
    options = ferropt_options();
    expect_text(evalc('ferropt_options'), options.name);
    expect_text(fileread(fullfile(ferropt.root(), 'docs', 'options.md')), options.name);
end

function test_limits_keep_progress()
    Prob = production_plan(40, 5);
    early = ipm_pc_chol(with_fields(Prob, 'optParam.MaxIter', 1));
    later = ipm_pc_chol(with_fields(Prob, 'optParam.MaxIter', 6));
    expect([early.ExitFlag, later.ExitFlag, early.Iter, later.Iter] == [1, 1, 1, 6]);
    expect_text(later.ExitText, 'optParam.MaxIter');
    expect(optimality_error(Prob, later) < 0.1 * optimality_error(Prob, early));
    timed = ipm_pc_chol(with_fields(Prob, 'MaxCPU', 0));
    expect(timed.ExitFlag == 1 && all(timed.x_k >= Prob.x_L));
    expect_text(timed.ExitText, 'MaxCPU');
end

function test_near_miss_is_not_success()
    % Rounding in these nearly dependent rows leaves errors just above the tolerances, on most
    % orders. Which those are depends on the machine.
    misses = 0;
    for n = 10:16
        A = hilb(n);
        b = A * sin(1:n)';
        Prob = lpAssign(A * ones(n, 1), A, b, b);
        Result = ipm_pc_chol(with_fields(Prob, 'FERROPT.OptimalityTolerance', 1e-15, ...
                                         'FERROPT.FeasibilityTolerance', 1e-15));
        worst = max([Result.KKT.primal, Result.KKT.dual, Result.KKT.gap]);
        expect(Result.ExitFlag == 3 * (worst > 1e-15) && worst < 1e-8);
        if Result.ExitFlag == 3
            expect_text(Result.ExitText, 'misses', 'Tolerance = 1e-15');
            misses = misses + 1;
        end
        expect_near(Result.f_k, sum(b), 1e-8);
        expect_optimal(ipm_pc_chol(Prob), [], sum(b));
    end
    expect(misses > 0);
end
