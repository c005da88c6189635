function tests = tomlab_tests()
    % TOMLAB's further names, with their codes, options, constructors and helpers.
    tests = localfunctions;
end

function Prob = small_lp()
    % The solution is (1, 3), with f = -7 and v = (0, -1, -1).
    Prob = lpAssign([-1; -2], [1 1], [], 4, [0; 0], [3; 3]);
end

function test_names_and_their_status_codes()
    % Solved, unbounded, infeasible, and at the limit of iterations.
    codes = {'cplex', [1 2 3 10]; 'gurobi', [2 5 3 7]; 'lpopt', [0 2 3 4]; 'lssol', [0 2 3 4]
             'lp-minos', [0 2 1 3]; 'milpSolve', [0 3 2 1]; 'xpress-mp', [0 2 4 1]; 'xa', [0 2 4 1]
             'qld', [0 2 4 1]; 'conopt', [2 3 4 7]; 'npsol', [0 4 2 4]; 'nlssol', [0 4 2 4]
             'knitro', [0 -300 -200 -400]; 'pdco', [0 2 4 1]};
    Probs = {small_lp(), lpAssign(-1, [], [], [], 0), with_fields(small_lp(), 'b_U', -1), ...
             with_fields(small_lp(), 'optParam.MaxIter', 0, 'FERROPT.Presolve', 0)};
    for known = codes'
        results = cellfun(@(Prob) tomRun(known{1}, Prob), Probs);
        expect_optimal(results(1), [1; 3], -7, [0; -1; -1]);
        expect(isequal([results.Inform; results.ExitFlag], [known{2}; 0 2 4 1]), '%s: %s', ...
               known{1}, mat2str([results.Inform]));
    end
    for name = {'cplexTL', 'gurobiTL', 'lpoptTL', 'minoslpTL', 'minosqpTL', 'sqoptTL', ...
                'qpoptTL', ...
                'bqpdTL', 'knitroTL', 'conoptTL', 'lssolTL', 'nlssolTL', 'slsSolve'}
        expect_optimal(feval(name{1}, ProbCheck(small_lp(), 'cplex', 8)), [1; 3], -7, [0; -1; -1]);
    end
    for code = {1, 2, 3, 10, 99; 0, 2, 4, 1, -1}
        [text, flag] = cplexStatus(code{1});
        expect(ischar(text) && flag == code{2});
    end
end

function test_hints_go_by_the_class_of_problem()
    expect_error(@() tomRun('mosek', small_lp()), 'ferropt:solver', 'linear programs', 'lpSimplex');
    expect_error(@() tomRun('ego', disc_problem()), 'ferropt:solver', 'filterSQP', 'glcDirect');
    expect_error(@() tomRun('filtreSQP', disc_problem()), 'ferropt:solver', 'is ''filterSQP''');
    expect(all(ismember({'cplex', 'snopt'}, tomRun('qp'))) && ~ismember('lpSimplex', tomRun('qp')));
    expect(ismember(GetSolver('glb'), tomRun('glc')) && ~ismember('snopt', tomRun(10)));
    expect_optimal(tomSolve(GetSolver('lp', 1, 0), small_lp()), [1; 3], -7);
    expect_error(@() GetSolver('other'), 'ferropt:value', 'lp');
    [~, ~, packages] = tomlabVersion();
    expect(numel(packages) >= 30 && packages(9) == 1);
end

function test_cplex_gives_a_vertex_and_takes_its_options()
    Prob = production_plan(30, 4);
    Result = tomRun('cplex', Prob);
    expect_optimal(Result, [], []);
    expect(nnz(Result.MIP.basis == 1) == Prob.mLin && is_vertex(Result));
    Again = tomRun('cplex', with_fields(Prob, 'MIP.basis', Result.MIP.basis));
    expect(Again.Iter == 0 && Again.ExitFlag == 0);
    controlled = @(varargin) tomRun('cplex', with_fields(Prob, 'MIP.cpxControl', ...
                                                         struct(varargin{:})));
    expect_text(controlled('LPMETHOD', 1, 'SCAIND', 1).SolverAlgorithm, 'simplex');
    expect_text(controlled('lpmethod', 4, 'QPMETHOD', 1).SolverAlgorithm, 'interior', 'crossover');
    expect(controlled('ITLIM', 2).Inform == 10 && controlled('TILIM', 0).Inform == 11);
    used = controlled('EPOPT', 10, 'EPRHS', 1e-9).Prob.optParam;
    expect(used.eps_g == 0.1 && used.bTol == 1e-9);
    expect(tomRun('gurobi', with_fields(Prob, 'MIP.grbControl.IterationLimit', 2)).Inform == 7);
end

function test_the_direct_call_of_cplex()
    [x, slack, v, rc, f, ninf, sinf, Inform] = cplex([1; 2], [1 1; 1 0], [], [], [4; -Inf], [4; 9]);
    expect_near([x; slack; v; rc; f; ninf; sinf; Inform], [4; 0; 0; 5; 1; 0; 0; 1; 4; 0; 0; 1], ...
                1e-9);
    none = cell(1, 11);
    expect_near(cplex([0; 0], [1 1], [], [], 4, none{:}, eye(2)), [2; 2], 1e-7);
    [~, ~, ~, ~, ~, ninf, sinf, Inform] = cplex(1, 1, [], [], -2);
    expect_near([ninf, sinf, Inform], [1, 2, 3], 1e-9);
    expect_error(@() cplex(1, 1, [], [], 2, none{1:5}, 1), 'ferropt:integer');
end

function test_knitro_takes_its_options()
    Prob = rosenbrock_problem([]);
    with = @(varargin) tomRun('knitro', with_fields(Prob, 'KNITRO.options', struct(varargin{:})));
    Result = with('MAXIT', 3, 'OUTLEV', 0);
    expect(Result.Iter == 3 && Result.Inform == -400);
    expect_text(with('HESSOPT', 6, 'MAXIT', 0).SolverAlgorithm, 'limited');
    expect_text(with('ALG', 3).SolverAlgorithm, 'trust');
    Result = with('GRADOPT', 3, 'OPTTOL_ABS', 1e-4);
    expect(Result.GradEv == 0 && Result.Prob.optParam.eps_g == 1e-4);
    expect_near(Result.x_k, [1; 1], 1e-2);
    Prob = conAssign(@(x) (x^2 - 1)^2 + (x - 1)^2 / 10, [], [], [], -2, 2, '', -1);
    Prob.KNITRO.options = struct('MSENABLE', 1, 'MSMAXSOLVES', 6);
    Result = knitroTL(Prob);
    expect_point(Result, 1, 0, 0);
    expect(numel(Result.multiMin.ExitFlags) == 6);
    Result = knitroTL(with_fields(Prob, 'KNITRO.options.MSMAXTIMEREAL', 1e-9));
    expect(numel(Result.multiMin.ExitFlags) == 1);
end

function test_fields_that_scripts_read()
    for Prob = {rosenbrock_problem([]), without_derivatives(rosenbrock_problem([]), 'values')}
        for solver = {'nlpSolve', 'knitro', 'conSolve'}
            expect_near(tomRun(solver{1}, Prob{1}).H_k, [802 -400; -400 200], 1e-3);
        end
    end
    expect_near(nlpSolve(disc_problem()).H_k, zeros(2), 0);
    Result = tomRun('snopt', disc_problem());
    expect(isempty(Result.H_k) && numel(Result.SOL.optPar) == 71 && Result.SOL.nInf == 0);
    expect(all(isfield(Result, {'c_0', 'Ax0', 'd2L', 'x_min', 'LS', 'F_X', 'iwCount', 'B_k'})));
    Warm = WarmDefSOL('snopt', with_fields(disc_problem(), 'SOL.optPar', 1:9), Result);
    expect(isequal(Warm.SOL.optPar, 1:9));
    expect(isequal(tomRun('auto', small_lp()).QP.B, [1; -1]));
    expect(Result.Iter < Result.Prob.optParam.MaxIter && Result.Prob.MaxCPU == Inf);
    expect(Result.FuncEv < Result.Prob.optParam.MaxFunc && Result.Prob.optParam.cTol == 1e-6);
end

function test_limits_that_were_filled_in_are_not_settings()
    Prob = ipm_pc_chol(production_plan(150, 6)).Prob;
    Result = lpSimplex(Prob);
    expect(Result.ExitFlag == 0 && Result.Iter > Prob.optParam.MaxIter);
    expect(lpSimplex(with_fields(Prob, 'optParam.MajorIter', 5)).Iter == 5);
    Prob.optParam = optParamDef('cplex', 8);
    expect(Prob.optParam.MaxIter == 1e4 && ...
           lpSimplex(with_fields(Prob, 'optParam.MaxIter', 5)).Iter == 5);
    expect(lpSimplex(Prob).Prob.optParam.MaxIter > 1e4);
end

function value = shared_work(store, name, fun, x)
    store(name) = x; %#ok
    value = fun(x);
end

function value = from_shared_work(store, name, fun, x, varargin)
    expect(isequal(store(name), x), 'A derivative was called before %s.', name);
    value = fun(x, varargin{:});
end

function test_a_function_runs_before_its_derivatives()
    store = containers.Map();
    for Given = {disc_problem(), rosenbrock_problem([0.5; Inf])}
        [Prob, own] = deal(Given{1}, Given{1}.FUNCS);
        Prob.FUNCS.f = @(x) shared_work(store, 'f', own.f, x);
        Prob.FUNCS.g = @(x) from_shared_work(store, 'f', own.g, x);
        Prob.FUNCS.H = @(x) from_shared_work(store, 'f', own.H, x);
        if Prob.mNonLin > 0
            Prob.FUNCS.c = @(x) shared_work(store, 'c', own.c, x);
            Prob.FUNCS.dc = @(x) from_shared_work(store, 'c', own.dc, x);
            Prob.FUNCS.d2c = @(x, lam) from_shared_work(store, 'c', own.d2c, x, lam);
        end
        Plain = filterSQP(Given{1});
        for solver = nonlinear_solvers()
            for level = [0, -1]
                Result = tomRun(solver{1}, with_fields(Prob, 'NumDiff', level));
                expect_point(Result, Plain.x_k, Plain.f_k, Plain.v_k);
            end
        end
    end
end

function test_derivatives_with_gaps_or_surplus_columns()
    Prob = with_fields(disc_problem(), 'FUNCS.g', @(x) [NaN; 1], 'FUNCS.dc', @(x) [2 * x(1), NaN]);
    expect_error(@() snopt(Prob), 'ferropt:value', 'NaN');
    for solver = {'snopt', 'filterSQP', 'barrier'}
        expect_point(tomRun(solver{1}, with_fields(Prob, 'CheckNaN', 1)), [-1; -1], -2, ...
                     [0; 0; -0.5]);
    end
    % The entries that are given are used, and save calls.
    weights = (1:30)';
    Prob = conAssign(@(x) weights' * (x - 1).^2, ...
                     @(x) [NaN; 2 * weights(2:end) .* (x(2:end) - 1)], ...
                     [], [], [], [], '', zeros(30, 1));
    Result = ucSolve(with_fields(Prob, 'CheckNaN', 1));
    expect_point(Result, ones(30, 1), 0, zeros(30, 1));
    expect(Result.FuncEv < ucSolve(with_fields(Prob, 'FUNCS.g', [])).FuncEv / 2);
    Fit = clsAssign(@(x) [x(1) - 1; x(1) * x(2) - 2], @(x) [1, 0; NaN, x(1)], [], [], [], '', ...
                    [3; 3]);
    expect_point(clsSolve(with_fields(Fit, 'CheckNaN', 1)), [1; 2], 0, [0; 0]);
    Prob = with_fields(disc_problem(), 'FUNCS.dc', @(x) [2 * x', 0, 0]);
    expect_text(evalc('Result = snopt(Prob);'), 'more than 2 columns');
    expect_point(Result, [-1; -1], -2, [0; 0; -0.5]);
    expect_error(@() snopt(with_fields(Prob, 'FUNCS.dc', @(x) [2 * x', 1])), 'ferropt:size');
end

function test_linear_least_squares()
    Prob = llsAssign([1 0; 1 1; 1 2], [1; 2; 2], [0; 0], [Inf; 0.4], 'line');
    for solver = {'auto', 'lssol', 'lsei', 'Tlsqr', 'cplex', 'clsSolve', 'nlssol', 'snopt'}
        Result = tomRun(solver{1}, Prob);
        expect_point(Result, [19 / 15; 0.4], 7 / 75, [0; -0.2]);
        expect_near([Result.r_k, Result.J_k], [[4; -5; 1] / 15, Prob.LS.C], 1e-6);
    end
    expect_optimal(qpSolve(lls2qp(Prob)), [19 / 15; 0.4], 7 / 75, [0; -0.2]);
    expect_error(@() qpSolve(lls2qp(Prob, 1)), 'ferropt:integer');
    Prob = llsAssign([1; 1], [0; 5], [], [], '', [], [], 2, [1; 2], 1, -Inf, 9);
    expect_point(lssolTL(Prob), 4, 10, [0; 0]);
    expect_point(tomRun('Tlsqr', with_fields(Prob, 'LS.damp', sqrt(5))), 2, 30, [0; 0]);
    expect(lssolTL(with_fields(Prob, 'x_L', 10)).Inform == 3);
    expect_error(@() llsAssign(eye(2), 1), 'ferropt:size', '2x2');
end

function test_linear_fits_are_accurate_and_sparse()
    C = linspace(0, 1, 50)'.^(0:9);
    expect_near(tomRun('auto', llsAssign(C, C * ones(10, 1))).x_k, ones(10, 1), 1e-8);
    C = exp(-linspace(0, 5, 100)' ./ logspace(-2, 1, 30));
    Result = lssolTL(llsAssign(C, C(:, 10) + C(:, 22), zeros(30, 1)));
    expect(Result.ExitFlag == 0 && isequal(find(Result.x_k > 1e-7), [10; 22]));
    for shape = [30 8; 8 30; 25 25]'
        C = sin((1:shape(1))'.^2 * (1:shape(2))) .* logspace(-3, 3, shape(2));
        bounds = [-1 0 -Inf 0.2 -Inf; 1 Inf -0.1 0.2 Inf];
        bounds = bounds(:, mod(1:shape(2), 5) + 1);
        Prob = llsAssign(C, 50 * cos(1:shape(1)), bounds(1, :), bounds(2, :));
        Result = lssolTL(Prob);
        expect_text(Result.SolverAlgorithm, 'QR');
        expect_optimal(setfield(Result, 'Prob', lls2qp(Prob)), [], tomRun('qpopt', Prob).f_k);
    end
end

function [f, c] = simulation(x)
    [f, c] = deal(recorded(@sum, x), x' * x);
end

function test_one_call_for_objective_and_rows()
    Prob = simAssign(@simulation, [], [], [], [], [], 'disc', [3; 4], [], [], [], [], [], [], 2);
    for gdc = {[], @(x) deal([1; 1], 2 * x')}
        recorded();
        Result = tomRun('snopt', with_fields(Prob, 'FUNCS.gdc', gdc{1}));
        expect_point(Result, [-1; -1], -2, [0; 0; -0.5]);
        points = recorded();
        expect(size(unique(points', 'rows'), 1) == size(points, 2) || ~isempty(gdc{1}));
        expect(all(any(diff(points, 1, 2))));
    end
    expect_point(tomRun('auto', with_fields(Prob, 'c_L', [], 'c_U', [], 'x_L', [1; 2])), [1; 2], ...
                 3, [1; 1]);
    expect_error(@() snopt(with_fields(Prob, 'FUNCS.fc', @(x) deal(1, [1; 2]))), 'ferropt:size');
end

function test_problems_built_in_steps()
    Prob = probAssign('con', [], [], 'disc', [3; 4], [], [], [], [], [], 2);
    expect_point(snopt(mFiles(Prob, @sum, [], [], @(x) x' * x)), [-1; -1], -2, [0; 0; -0.5]);
    Prob = add_A(small_lp(), [0 1; 1 0], [], [2; 9]);
    expect_optimal(lpSimplex(Prob), [2; 2], -6, [0; 0; -1; -1; 0]);
    expect_optimal(lpSimplex(remove_A(Prob, 2)), [1; 3], -7, [0; -1; -1; 0]);
    expect_optimal(lpSimplex(keep_A(Prob, [false true false])), [3; 2], -7, [-1; 0; -2]);
    expect_optimal(lpSimplex(replace_A(Prob, [1 0], 1, 1)), [1; 3], -7, [0; -2; -1]);
    expect_error(@() remove_A(Prob, 4), 'ferropt:size');
    expect_error(@() add_A(Prob, 1, 0, 1), 'ferropt:size');
end

function test_minimax_and_goals()
    r = @(x) [(x(1) - 1)^2; (x(1) - 3)^2] + x(2);
    J = @(x) [2 * (x(1) - [1; 3]), [1; 1]];
    for given = {[], J, J, []; [], [], @(x) [0, 2 * x(2)], @(x) [0, 2 * x(2)]}
        Prob = clsAssign(r, given{1}, [], [], [], '', [0; 0], [], [], [], [], [], [], [], [], ...
                         [], ...
                         @(x) x(2)^2, given{2}, [], [], 1);
        Result = tomRun('infSolve', Prob);
        expect_point(Result, [2; -1], 0, [0; 0; -0.5]);
        expect_near([Result.r_k, Result.J_k, Result.g_k], [0 2 1 0; 0 -2 1 1], 1e-5);
    end
    [Prob.LS.w, Prob.LS.g] = deal([1; 4], [-1; -1]);
    expect_point(goalSolve(Prob, 0), [5 / 3; -1], 4 / 9, [0; 0; -0.25]);
    expect(infSolve(with_fields(Prob, 'optParam.MaxFunc', 9)).ExitFlag == 1);
    expect(infSolve(with_fields(Prob, 'c_U', -1)).ExitFlag == 4);
    expect_error(@() infSolve(disc_problem()), 'ferropt:solver', 'residuals');
    Prob = with_fields(lpAssign([0; 0], [1 1], 2, 2), 'QP.D', [1 0; 0 3]);
    expect_point(infLinSolve(Prob), [1.5; 0.5], 1.5, [0; 0; 0.75]);
    expect(infLinSolve(with_fields(Prob, 'QP.D', [1 0])).ExitFlag == 2);
end

function test_absolute_deviations_and_ratios()
    Prob = clsAssign(@(x) exp(x) - [1; 2; 9], [], [], [], [], '', 0);
    expect_point(L1Solve(Prob), log(2), 8, 0);
    expect_point(L1Solve(with_fields(Prob, 'x_U', -1)), -1, 12 - 3 / exp(1), -3 / exp(1));
    Prob = llsAssign([1; 1; 1], [1; 2; 9]);
    expect_point(L1LinSolve(Prob, 0), 2, 8, 0);
    Results = tomRunBatch('L1LinSolve', {Prob, 3}, 'Workers', 1, 'Progress', false);
    expect_near([Results.ExitFlag, Results(1).x_k], [0, 10, 2], 1e-6);
    expect_point(L1LinSolve(with_fields(Prob, 'LS.damp', 2), 0), 1, 11, 0);
    expect(L1LinSolve(with_fields(Prob, 'A', 1, 'b_L', 2, 'x_U', 1, 'b_U', 3), 0).ExitFlag == 4);
    Prob = with_fields(lpAssign([0; 0], [], [], [], [1; 1], [2; 3]), 'QP.c1', [1; 0], 'QP.c2', ...
                       [1; 1]);
    expect_point(linRatSolve(Prob), [1; 3], 0.25, [3; -1] / 16);
    expect_point(linRatSolve(with_fields(Prob, 'QP.c2', [-1; -1])), [2; 1], -2 / 3, [-1; 2] / 9);
    expect(linRatSolve(with_fields(Prob, 'QP.c2', [1; -1])).ExitFlag == 2);
    expect(linRatSolve(with_fields(Prob, 'x_U', [2; Inf])).ExitFlag == 3);
    expect(linRatSolve(add_A(Prob, [1 1], 9, [])).ExitFlag == 4);
end
