function tests = option_tests()
    % An option either changes the solve or gets a warning, and the log tells what a method did.
    tests = localfunctions;
end

function Prob = bounded_problem()
    % A chain of Rosenbrock's valleys with a full Hessian, so that no two methods go the same way.
    n = 8;
    coupling = 0.3 * hilb(n);
    Prob = conAssign(@(x) valleys(x, coupling, 1), @(x) valleys(x, coupling, 2), ...
                     @(x) valleys(x, coupling, 3), [], -2 * ones(n, 1), ...
                     [0.8; 3 * ones(n - 1, 1)], ...
                     '', cos(1:n)');
end

function value = valleys(x, coupling, order)
    [head, tail] = deal(x(1:end - 1), x(2:end));
    rise = tail - head.^2;
    if order == 1
        value = sum(10 * rise.^2 + (1 - head).^2) + x' * coupling * x / 2;
    elseif order == 2
        value = [-40 * head .* rise - 2 * (1 - head); 0] + [0; 20 * rise] + coupling * x;
    else
        value = diag([120 * head.^2 - 40 * tail + 2; 0] + [0; 20 + 0 * tail]) - ...
            diag(40 * head, 1) - diag(40 * head, -1) + coupling;
    end
end

function Prob = with_linear_rows(Prob)
    Prob.A = [ones(1, 8); 1:8];
    [Prob.mLin, Prob.b_L, Prob.b_U] = deal(2, [3; -Inf], [3; 9]);
end

function Prob = with_sphere(Prob)
    [Prob.FUNCS.c, Prob.FUNCS.dc] = deal(@(x) x' * x, @(x) 2 * x');
    Prob.FUNCS.d2c = @(x, y) 2 * y * eye(8);
    [Prob.mNonLin, Prob.c_L, Prob.c_U] = deal(1, 1.5, 1.5);
end

function Prob = linear_program()
    % It is large enough for a basis to be factorised several times.
    [m, n] = deal(150, 300);
    [i, j] = ndgrid(1:m, 1:n);
    A = sparse(sin(i .* j + j) .* (mod(i .* j + 3 * i + 7 * j, 29) < 2));
    b = A * (1 + cos(1:n)');
    Prob = lpAssign(2 + sin(1:n)', A, b, b, zeros(n, 1), 3 * ones(n, 1));
end

function values = other_values(option)
    % The values that differ from the default, of an option that has a few.
    values = regexp(option.range, '(?<='')[\w-]+(?='')', 'match');
    values(strcmp(values, option.default)) = [];
    numbers = struct('Alg', 1:8, 'Radius', 1e-3, 'Sigma', 0, 'Correctors', 0, ...
                     'KrylovTolerance', 1e-6, 'SubspaceSize', 6, 'Nu', 0.9, 'Pairs', 2, ...
                     'BroydenParameter', 0.2, 'Relaxation', 0.5, 'DropTolerance', 0.9, ...
                     'CentralDifferences', 1, 'PureBasis', 1, 'Reorthogonalise', 0, ...
                     'Tau1', 0.7, 'Alpha1', 0.9, 'Alpha2', 1.1, 'Mu1', 0.5, ...
                     'Gamma', 0.01, 'Eta', 0.01, 'Dilation', 2, 'AdaptiveStep', 0);
    name = regexprep(option.name, '.*\.', '');
    if isfield(numbers, name)
        values = num2cell(numbers.(name));
    end
end

function [path, is_warned] = path_of(solver, Prob)
    % Two solves that differ in any iterate differ in this.
    Result = tomRun(solver, Prob);
    path = [Result.History.f; Result.x_k; Result.MinorIter; Result.FuncEv; Result.HessEv];
    is_warned = any(~cellfun('isempty', strfind(Result.Warnings, 'was not used')));
end

function faults = sweep(solver, Prob)
    Prob.optParam.MaxIter = 12 + 400 * isempty(Prob.FUNCS.f) * strcmp(solver, 'lpSimplex');
    [default, listed, faults] = deal(path_of(solver, Prob), ferropt_options(solver), {});
    for option = ferropt_options()'
        outcomes = zeros(0, 2);
        values = other_values(option);
        values(strcmp(values, solver)) = [];  % This is what ralg does in any case.
        for k = 1:numel(values)
            try
                [path, is_warned] = path_of(solver, with_fields(Prob, option.name, values{k}));
                outcomes(end + 1, :) = [~isequaln(path, default), is_warned]; %#ok
            catch failure
                expect(strcmp(failure.identifier, 'ferropt:option'), failure.message);
            end
        end
        [changes, warns] = deal(outcomes(:, 1), outcomes(:, 2));
        % A Hessian model that the method lacks gives way to the nearest one, with the warning.
        is_wrongly_warned = any(changes & warns) && ~strcmp(option.name, 'FERROPT.Curvature');
        is_silently_idle = ~all(warns) && ~any(changes);
        is_unlisted = ~all(warns) && ~any(strcmp(option.name, {listed.name}));
        if is_wrongly_warned || is_silently_idle || is_unlisted
            faults{end + 1} = sprintf('%s with %s: changes %s, warns %s', solver, option.name, ...
                                      mat2str(changes'), mat2str(warns')); %#ok
        end
    end
end

function test_each_option_changes_the_solve_or_gets_a_warning()
    rows = with_linear_rows(bounded_problem());
    cases = {linear_program(), {'ipm_pc_chol', 'ipm_pc_lu', 'ipm_pc_cg_mwb', 'ipm_pc_cg_ort', ...
                                'lpSimplex'}
             bounded_problem(), {'sTrustr', 'tr_subspace', 'ucSolve'}
             rows, {'minos', 'ralg'}
             with_sphere(rows), {'filterSQP', 'conSolve', 'snopt', 'fsqp', 'barrier', 'pennon', ...
                                 'pennon_cg'}};
    faults = {};
    for k = 1:size(cases, 1)
        for solver = cases{k, 2}
            faults = [faults, sweep(solver{1}, cases{k, 1})]; %#ok
        end
    end
    expect(isempty(faults), sprintf('%s\n', faults{:}));
end

function test_every_value_has_its_own_iterates()
    % The sweep asks only that some value of an option changes the solve.
    rows = with_linear_rows(bounded_problem());
    interpolating = with_fields(rows, 'FERROPT.AdaptiveStep', 0);
    bounded = bounded_problem();
    cases = {'sTrustr', with_fields(bounded, 'FERROPT.Radius', 1e-2), 'Tau2', {0.75, 1}
             'tr_subspace', with_fields(bounded, 'FERROPT.Mu1', 0.5), 'Mu2', {0.3, 0}
             'lpSimplex', linear_program(), 'FirstBasis', {'crash', 'artificial', 'one-artificial'}
             'ralg', interpolating, 'Interpolation', {'quadratic', 'cubic'}
             'snopt', with_sphere(rows), 'Merit', {'lagrangian', 'fletcher', 'l1'}
             'snopt', with_sphere(rows), 'Curvature', {'bfgs', 'reduced'}
             'pennon_cg', with_sphere(rows), 'Preconditioner', {'constraint', 'diagonal', 'sgs'}};
    for item = cases'
        [solver, Prob, name, values] = item{:};
        paths = cell(size(values));
        for k = 1:numel(values)
            [path, is_warned] = path_of(solver, with_fields(Prob, ['FERROPT.' name], values{k}));
            expect(~is_warned && ~any(cellfun(@(other) isequaln(other, path), paths)), ...
                   '%s with %s', solver, num2str(values{k}));
            paths{k} = path;
        end
    end
end

function test_the_warning_names_the_option()
    Prob = with_fields(with_sphere(bounded_problem()), 'FERROPT.Curvature', 'lbfgs');
    expect_warning(@() pennon(Prob), 'ferropt:unused');
    Result = pennon(Prob);
    expect_text(Result.Warnings{1}, 'Prob.FERROPT.Curvature = ''lbfgs''');
    expect(Result.ExitFlag == 0 && isempty(getfield(barrier(Prob), 'Warnings')));
end

function test_a_value_that_another_stands_in_for_gets_the_warning()
    Prob = bounded_problem();
    expect_warning(@() sTrustr(with_fields(Prob, 'FERROPT.Curvature', 'reduced')), ...
                   'ferropt:unused');
    Prob = with_fields(with_sphere(Prob), 'FERROPT.Curvature', 'products');
    expect_warning(@() filterSQP(Prob), 'ferropt:unused');
end

function test_options_of_other_products_get_no_warning()
    restore = with_compat(); %#ok
    Prob = with_fields(bounded_problem(), 'DUNDEE.rho', 2, 'optParam.MinorIter', 5);
    old = warning('on', 'ferropt:unused');
    restore_warning = onCleanup(@() warning(old));
    lastwarn('');
    ucSolve(Prob);
    linprog([1; 2], [-1 -1], -1, [], [], [0; 0], [], optimset('TolX', 1e-3, 'Display', 'off'));
    expect(isempty(lastwarn()));
end

function test_the_log_shows_rejected_steps_and_what_controls_them()
    sphere = with_fields(with_sphere(bounded_problem()), 'PriLevOpt', 2);
    valley = with_fields(rosenbrock_problem([]), 'PriLevOpt', 2);
    cases = {'sTrustr', valley, 'radius'; 'filterSQP', sphere, 'radius'
             'conSolve', sphere, 'penalty'; 'barrier', valley, 'mu'; 'pennon', valley, 'penalty'};
    for item = cases'
        log = evalc('Result = tomRun(item{1:2});');
        expect_text(log, ['  ' item{3} ' ']);
        expect_text(log, 'rejected: ');
        lines = regexp(log, '^ *\d+ +-?\d', 'match', 'lineanchors');
        expect(numel(lines) == numel(Result.History.Iter));
    end
end

function test_the_log_marks_restoration()
    % The sphere's linearisation at this start cannot be met within the first radius.
    Prob = with_fields(with_sphere(bounded_problem()), 'PriLevOpt', 2, 'FERROPT.Radius', 1e-3);
    log = evalc('Result = filterSQP(Prob);');
    marks = regexp(log, '^ *\d+ +NaN[^\n]*restoration$', 'match', 'lineanchors');
    expect(Result.ExitFlag == 0 && ~isempty(marks));
    expect(numel(marks) == nnz(Result.History.phase == 1));
end
