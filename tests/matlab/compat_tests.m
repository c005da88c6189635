function tests = compat_tests()
    % The Optimization Toolbox's names: call forms, options, outputs and signs.
    tests = localfunctions;
end

function options = quiet(solver, varargin)
    options = optimoptions(solver, 'Display', 'off', varargin{:});
end

function expect_lambda(lambda, lower, upper, ineqlin, eqlin)
    expect_near([lambda.lower, lambda.upper], [lower, upper], 1e-5);
    expect_near(lambda.ineqlin, reshape(ineqlin, [], 1), 1e-5);
    expect_near(lambda.eqlin, reshape(eqlin, [], 1), 1e-5);
end

function test_the_path_is_changed_only_on_request()
    lines = {'before = which(''fminunc''); disp(exist(''optimoptions''));'
             'ferropt_setup(''compat'', ''yalmip''); disp(version(''-release''));'
             'disp(upper(which(''fminunc''))); ferropt_setup(''remove'');'
             'left = [exist(''linprog''), exist(''tomRun''), numel(version(''-release''))];'
             'fprintf(''%d %d %d %d\n'', left, strcmp(before, which(''fminunc'')));'};
    printed = child_octave(lines', '');
    expect_text(printed, '> 0', '2020a', 'COMPAT', '0 0 0 1');
    expect(isempty(strfind(printed, 'warning')), printed);
    expect_error(@() ferropt_setup('other'), 'ferropt:value', 'compat');
end

function test_linprog()
    restore = with_compat(); %#ok
    data = {[-3; -5; 1], [0 2 0; 3 2 0], [12; 18], [0 0 1], 2, [0; 0; 0], [4; 9; 9]};
    problem = cell2struct([data, {quiet('linprog'), 'linprog'}], ...
                          {'f', 'Aineq', 'bineq', 'Aeq', 'beq', 'lb', 'ub', 'options', ...
                           'solver'}, 2);
    forms = {{problem}, [data, {[1; 1; 1], optimset('Display', 'off')}]};
    for algorithm = {'auto', 'dual-simplex', 'simplex', 'interior-point'}
        forms{end + 1} = [data, {quiet('linprog', 'Algorithm', algorithm{1})}]; %#ok
    end
    for form = forms
        [x, fval, exitflag, output, lambda] = linprog(form{1}{:});
        expect_near([x; fval; exitflag], [2; 6; 2; -34; 1], 1e-7);
        expect_lambda(lambda, [0; 0; 0], [0; 0; 0], [1.5; 1], -1);
        expect(output.firstorderopt < 1e-7 && output.constrviolation < 1e-7);
    end
    expect_text(output.algorithm, 'interior');
    expect_text(evalc('linprog(data{:});'), 'Optimal', 'ConstraintTolerance');
    expect_error(@() quadprog(problem), 'ferropt:solver', 'quadprog');
end

function test_linprog_returns_a_vertex()
    restore = with_compat(); %#ok
    % Every assignment costs the same, so the centre of the polytope is optimal too.
    Aeq = [kron(speye(12), ones(1, 12)); kron(ones(1, 12), speye(12))];
    x = linprog(ones(12), [], [], Aeq, ones(24, 1), zeros(12), [], quiet('linprog'));
    expect_near(sort(x), [zeros(132, 1); ones(12, 1)], 1e-9);
end

function test_quadprog()
    restore = with_compat(); %#ok
    for algorithm = {'auto', 'interior-point-convex', 'active-set'}
        [x, fval, exitflag, ~, lambda] = quadprog(2 * speye(3), [-2 -5 4], sparse([1 2 0]), ...
                                                  sparse(4), sparse(0, 3), [], [0 0 0], ...
                                                  [9 1.5 9], [], ...
                                                  quiet('quadprog', 'Algorithm', algorithm{1}));
        expect_near([x; fval; exitflag], [1; 1.5; 0; -6.25; 1], 1e-3);
        expect_near([lambda.lower(3), lambda.upper(2)], [4, 2], 1e-3);
    end
    for start = [-0.1, 0.1]
        [x, ~, exitflag] = quadprog(-1, 0, [], [], [], [], -1, 1, start, quiet('quadprog'));
        expect(x == sign(start) && exitflag == 4);
    end
end

function test_lsqlin()
    restore = with_compat(); %#ok
    for unit = [1, 1e-9, 1e9]
        [x, resnorm, residual, exitflag, ~, lambda] = ...
            lsqlin(unit * [1 0; 1 1; 1 2], unit * [1; 2; 2], [], [], [], [], [0; 0], [Inf; 0.4], ...
                   [], quiet('lsqlin'));
        expect_near([x; exitflag], [19 / 15; 0.4; 1], 1e-7);
        expect_near([residual / unit; resnorm / unit^2], [4; -5; 1; 2.8] / 15, 1e-7);
        expect_near(lambda.upper / unit^2, [0; 0.2], 1e-7);
    end
    [x, ~, ~, ~, ~, lambda] = lsqlin(eye(2), [3 3], [1 0], 1, [0 1], 4, [], [], [], ...
                                     quiet('lsqlin'));
    expect_near(x, [1; 4], 1e-7);
    expect_lambda(lambda, [0; 0], [0; 0], 2, -1);
    % The normal equations would lose these coefficients.
    C = linspace(0, 1, 200)'.^(0:7);
    expect_near(lsqlin(C, C * (1:8)', [], [], [], [], [], [], [], quiet('lsqlin')), (1:8)', 1e-4);
end

function [f, g, H] = objective(x)
    f = recorded(@(u) sum((u - [3; 2; 1; -1]).^2), x);
    [g, H] = deal(2 * (x - [3; 2; 1; -1]), 2 * eye(4));
end

function [c, ceq, gc, gceq] = rows(x)
    [c, ceq] = deal([x(1)^2 - 4, x(1) * x(2) - 50], x(2)^2 - 9);
    [gc, gceq] = deal([2 * x(1), x(2); 0, x(1); 0 0; 0 0], sparse(2, 1, 2 * x(2), 4, 1));
end

function H = lagrangian(~, lambda)
    H = 2 * diag([1 + lambda.ineqnonlin(1), 1 + lambda.eqnonlin, 1, 1]);
    H([2, 5]) = lambda.ineqnonlin(2);
end

function test_fmincon_at_every_derivative_level()
    restore = with_compat(); %#ok
    old = optimset('Display', 'off', 'GradObj', 'on', 'GradConstr', 'on');
    new = quiet('fmincon', 'SpecifyObjectiveGradient', true, 'SpecifyConstraintGradient', true);
    levels = {quiet('fmincon'), old, new, optimset(old, 'Hessian', 'lbfgs'), ...
              optimset(old, 'Hessian', 'user-supplied', 'HessFcn', @lagrangian), ...
              optimoptions(new, 'HessianFcn', @lagrangian), ...
              optimoptions(new, 'HessianApproximation', 'finite-difference')};
    curvatures = {'BFGS', 'BFGS', 'BFGS', 'limited', 'exact', 'exact', 'differenced'};
    for algorithm = {'auto', 'interior-point', 'sqp'}
        for k = 1:numel(levels)
            recorded();
            options = setfield(levels{k}, 'Algorithm', algorithm{1});
            [x, fval, exitflag, output, lambda] = ...
                fmincon(@objective, [9; 9; 9; 9], [0 0 1 0], 0, ...
                        [], [], [0; 0; -9; 0], [], @rows, ...
                        options);
            expect_near([x; fval; exitflag], [2; 3; 0; 0; 4; 1], 1e-5);
            expect_lambda(lambda, [0; 0; 0; 2], zeros(4, 1), 2, []);
            expect_near([lambda.ineqnonlin; lambda.eqnonlin], [0.5; 0; -1 / 3], 1e-5);
            expect_text(output.algorithm, curvatures{k});
            points = recorded();
            expect(size(points, 2) == output.funcCount && all(any(diff(points, 1, 2))));
        end
        [~, ~, ~, ~, ~, grad, hessian] = fmincon(@objective, [9; 9; 9; 9], [], [], [], [], [], ...
                                                 [], @rows, quiet('fmincon'));
        expect_near([grad, hessian], [[-2; 2; 0; 0], diag([3, 4 / 3, 2, 2])], 1e-4);
    end
end

function test_call_forms_of_fmincon()
    restore = with_compat(); %#ok
    none = cell(1, 6);
    shifted = @(x, centre, ~) sum((x - centre).^2);
    x = fmincon(shifted, [0 0], none{:}, @(x, ~, r) deal(x * x' - r^2, []), quiet('fmincon'), ...
                [3 4], 2.5);
    expect_near(x, [1.5, 2], 1e-5);
    problem = struct('objective', 'cos', 'x0', single(3), 'Aeq', [], 'lb', int8(1), 'ub', 5, ...
                     'solver', 'fmincon', 'options', quiet('fmincon'));
    expect_near(fmincon(problem), pi, 1e-5);
    x = fmincon({@(x) (x - 2)^2, @(x) 2 * (x - 2)}, 0, none{:}, ...
                {@(x) deal(x^2 - 1, []), @(x) deal(2 * x, [])}, ...
                optimset('Display', 'off', 'GradObj', 'on', 'GradConstr', 'on'));
    expect_near(x, 1, 1e-6);
    expect_near(fmincon(@(x) (x - 2)^2, 0, none{:}, @(x) deal([], []), quiet('fmincon')), 2, 1e-6);
    expect_warning(@() fmincon(@(x) x' * x, [1; 1], [], [], [], [], 0), 'ferropt:input');
    expect_error(@() fmincon('x(1)^2', 1), 'ferropt:value', 'names no function');
    expect_error(@() fmincon(@(x) x, [1; 2]), 'ferropt:size', 'must return 1 value');
    expect_error(@() fmincon(@(x) error('own:id', 'mine'), 1), 'own:id', 'mine');
    expect_error(@() fmincon(@sum, [1; 2; 3], none{:}, @(x) deal(x(1:2), [], eye(2, 3), []), ...
                             optimset('GradConstr', 'on')), 'ferropt:size', '3x2', '2x3');
end

function [f, g, H] = rosenbrock(x)
    f = 100 * (x(2) - x(1)^2)^2 + (1 - x(1))^2;
    g = [-400 * x(1) * (x(2) - x(1)^2) - 2 * (1 - x(1)), 200 * (x(2) - x(1)^2)];
    H = [1200 * x(1)^2 - 400 * x(2) + 2, -400 * x(1); -400 * x(1), 200];
end

function test_fminunc()
    restore = with_compat(); %#ok
    given = {quiet('fminunc'), quiet('fminunc', 'Algorithm', 'quasi-newton', 'GradObj', 'on'), ...
             optimset('Display', 'off', 'GradObj', 'on', 'Hessian', 'on'), ...
             quiet(@fminunc, 'Algorithm', 'trust-region', 'SpecifyObj', true, 'HessianFcn', ...
                   'objective')};
    for k = 1:4
        [x, fval, exitflag, output, grad, hessian] = fminunc(@rosenbrock, [-1.2, 1], given{k});
        expect_near([x, fval, exitflag, grad'], [1, 1, 0, 1, 0, 0], 1e-4);
        expect_near(hessian, [802 -400; -400 200], 1e-3);
        expect(isempty(strfind(output.algorithm, 'exact Hessian')) == (k < 3));
    end
end

function test_lsqnonlin()
    restore = with_compat(); %#ok
    [x, resnorm, residual, exitflag, ~, lambda, jacobian] = ...
        lsqnonlin(@(x, target) x - target, zeros(2), [], [9 9; 9 3], quiet('lsqnonlin'), ...
                  [1 2; 3 4]);
    expect_near([x, residual], [1 2 0 0; 3 3 0 -1], 1e-6);
    expect_near([resnorm; exitflag; lambda.upper], [1; 1; 0; 0; 0; 1], 1e-6);
    expect_near(jacobian, eye(4), 1e-6);
    options = optimset('Display', 'off', 'Jacobian', 'on');
    [x, ~, ~, ~, ~, lambda] = lsqnonlin(@(x) deal(x - [3; 4; 2], eye(3)), [1; 0; 0], [], [], ...
                                        [0 0 1], 1, [], [], ...
                                        @(x) deal(norm(x(1:2))^2 - 6.25, []), ...
                                        options);
    expect_near([x; lambda.ineqlin; lambda.ineqnonlin], [1.5; 2; 1; 1; 0.5], 1e-5);
end

function stop = note(x, values, state, last)
    kind = find(strcmp(state, {'init', 'iter', 'done'}));
    recorded(@(u) u, [kind; values.iteration; values.fval; x(:); size(x, 1)]);
    stop = values.iteration == last;
end

function test_output_functions()
    restore = with_compat(); %#ok
    for algorithm = {'auto', 'interior-point', 'sqp'}
        options = quiet('fmincon', 'Algorithm', algorithm{1}, ...
                        'OutputFcn', {@(varargin) false, @(varargin) note(varargin{:}, 3)});
        recorded();
        [x, fval, exitflag] = fmincon(@rosenbrock, [-1.2, 1], [1 1], 9, [], [], [], [], [], ...
                                      options);
        seen = recorded();
        expect(exitflag == -1 && isequal(seen(1:2, [1, 2, end]), [1 2 3; 0 0 3]));
        expect(isequal(seen(3:end, end - 1), [fval; x'; 1]) && all(seen(1, 2:end - 1) == 2));
    end
    failing = quiet('fminunc', 'OutputFcn', @(varargin) error('own:id', 'mine'));
    expect_error(@() fminunc(@rosenbrock, [0 0], failing), 'own:id');
    [~, fval, exitflag] = fminunc(@(x) -x^2, 1, quiet('fminunc', 'ObjectiveLimit', -100));
    expect(exitflag == -3 && fval < -100 && fval > -1e6);
end

function test_display()
    restore = with_compat(); %#ok
    for level = {'off', 'none', 'notify', 'final', 'final-detailed', 'iter'; 0, 0, 0, 1, 1, 9}
        printed = evalc('fminunc(@rosenbrock, [0 0], optimset(''Display'', level{1}));');
        expect(min(9, nnz(printed == char(10))) == level{2}, level{1});
    end
    printed = ...
        evalc('fminunc(@rosenbrock, [0 0], optimset(''Display'', ''notify'', ''MaxIter'', 2));');
    expect_text(printed, 'MaxIterations');
end

function test_options()
    restore = with_compat(); %#ok
    options = quiet('fminunc', 'maxiter', 50);
    expect(options.MaxIterations == 50);
    options.MaxIter = 3;
    [~, ~, exitflag, output] = fminunc(@rosenbrock, [-1.2, 1], options);
    expect(exitflag == 0 && output.iterations == 3);
    expect(getfield(optimoptions('fmincon', options), 'MaxIterations') == 3);
    expect_error(@() fminunc(@cos, 1, setfield(options, 'MaxIters', 1)), 'ferropt:option', ...
                 'MaxIters');
    expect_error(@() optimoptions('linprog', 'OutputFcn', @sin), 'ferropt:option', 'linprog');
    expect_error(@() optimoptions('fmincon', 'MaxIterations', -1), 'ferropt:option');
    expect_error(@() optimoptions('fmincon', 'HessMult', @sin), 'ferropt:option', 'not supported');
    expect_error(@() optimoptions('fmincom'), 'ferropt:solver');
    expect_error(@() fminunc(@cos, 1, quiet('fminunc', 'Algorithm', 'best')), 'ferropt:option');
    for solver = {'linprog', 'quadprog', 'lsqlin', 'fmincon', 'fminunc', 'lsqnonlin'}
        defaults = feval(solver{1}, 'defaults');
        expect(isfield(defaults, {'Algorithm', 'TolFun', 'MaxIter'}));
        expect(~isfield(defaults, 'LargeScale'));
    end
end

function test_a_positive_flag_needs_the_check()
    restore = with_compat(); %#ok
    [x, ~, exitflag] = fminunc(@(x) 1e3 + exp(x) - 2 * x, 3, quiet('fminunc', 'TolFun', 0));
    expect(exitflag > 0 && abs(x - log(2)) < 1e-6);
    wrong = @(x) deal(x' * x, 1 - 2 * x);
    [~, ~, exitflag] = fminunc(wrong, [1; 1], quiet('fminunc', 'GradObj', 'on', 'TolX', 1));
    expect(exitflag <= 0);
    checked = quiet('fmincon', 'GradObj', 'on', 'GradConstr', 'on', 'CheckGradients', true);
    none = cell(1, 6);
    expect_error(@() fmincon(wrong, [1; 1], none{:}, [], checked), 'ferropt:value', ...
                 'gradient is -1');
    expect_error(@() fmincon(@objective, (1:4)', none{:}, @(x) deal(x(1), [], [1; 1; 0; 0], []), ...
                             checked), 'ferropt:value', '(1, 2)');
    expect_near(fmincon(@objective, (1:4)', none{:}, @rows, checked), [2; 3; 1; -1], 1e-5);
end
