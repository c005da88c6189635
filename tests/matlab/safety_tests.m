function tests = safety_tests()
    % The host survives bad input, defects, exhaustion and Ctrl-C.
    tests = localfunctions;
end

function test_wrong_data_are_named()
    Prob = lpAssign([1; 1], [1 1], 1, 2, [0; 0]);
    solve_with = @(varargin) @() tomRun('auto', with_fields(Prob, varargin{:}));
    expect_error(solve_with('A', {1, 1}), 'ferropt:type', 'Prob.A', 'cell');
    expect_error(solve_with('A', [1i 1]), 'ferropt:type', 'Prob.A', 'complex');
    expect_error(solve_with('QP.c', 'ab'), 'ferropt:type', 'Prob.QP.c', 'char');
    expect_error(solve_with('x_L', [0; 0; 0]), 'ferropt:size', 'x_L', '3', '2');
    expect_error(solve_with('b_U', ones(2)), 'ferropt:size', 'b_U', '2x2');
    expect_error(solve_with('A', [1 NaN]), 'ferropt:value', 'A', '(1, 2)');
    expect_error(solve_with('QP.c', [Inf; 1]), 'ferropt:value', 'entry 1');
    expect_error(solve_with('x_L', [0; Inf]), 'ferropt:value', 'x_L(2)');
    expect_error(solve_with('MIP.IntVars', 2), 'ferropt:integer', 'Prob.MIP = []');
    expect_error(@() tomRun('auto', 3), 'ferropt:type', 'Prob');
    expect_optimal(tomRun('auto', with_fields(Prob, 'MIP.IntVars', [0 0])), [], 1);
end

function test_any_value_in_any_field()
    Prob = lpAssign([1; 1], [1 1], 1, 2, [0; 0]);
    values = {[], {}, {1}, 'text', ['ab'; 'cd'], struct(), struct('a', {1, 2}), @sin, NaN, -Inf, ...
              1i, true, int8(-3), single([1 2]), ones(2, 2, 2), zeros(0, 3), zeros(3, 0), ...
              sparse(2, 1), sparse([true false]), sparse(1i), 1e308, [1e-320 1e308], 1:2, eye(2)};
    fields = {'QP', 'QP.c', 'QP.F', 'A', 'b_L', 'b_U', 'x_L', 'x_U', 'x_0', 'MIP', 'Name', ...
              'MIP.IntVars', 'ObjSense', 'ObjConstant', 'RowNames', 'optParam', 'FERROPT', ...
              'FERROPT.Threads', 'optParam.MaxIter', 'MaxCPU', 'FUNCS', 'SOL', 'WarmStart'};
    for field = fields
        for value = values
            try
                Result = tomRun('auto', with_fields(Prob, field{1}, value{1}));
            catch failure
                is_ours = strncmp(failure.identifier, 'ferropt:', 8);
                expect(is_ours && ~strcmp(failure.identifier, 'ferropt:internal'), ...
                       '%s: %s', field{1}, failure.message);
                continue
            end
            expect(Result.ExitFlag ~= 0 || Result.KKT.primal <= 1e-6);
        end
    end
end

function test_a_panic_is_an_error()
    printed = child_octave({'try, ferropt.gateway(''panic''); catch e, disp(e.identifier); end', ...
                            'fprintf(''f = %g\n'', tomRun(''auto'', lpAssign(1, 1, 7)).f_k);'}, '');
    expect_text(printed, 'ferropt:internal', 'f = 7');
end

function test_beyond_memory()
    expect_error(@() lpAssign([1; 1], sparse(1e13, 2)), 'ferropt:memory', '10000000000000 rows');
    % One dense column makes the normal equations full.
    m = 3e5;
    Prob = lpAssign(ones(m + 1, 1), [speye(m), ones(m, 1)], 1 + (1:m)' / m, [], zeros(m + 1, 1));
    Prob.FERROPT.Presolve = 0;
    expect_error(@() ipm_pc_chol(with_fields(Prob, 'FERROPT.NewtonSystem', 'normal')), ...
                 'ferropt:memory', 'normal equations');
end

function test_interrupt()
    % The signal comes from a shell while the loop is inside the kernels nearly all the time.
    printed = child_octave({'Prob = production_plan(4000, 8); ipm_pc_chol(lpAssign(0));', ...
                            'system(sprintf(''(sleep 0.3; kill -INT %d) &'', getpid()));', ...
                            ['for k = 1:300, try, ipm_pc_chol(Prob); catch, end, end, ' ...
                             'disp(upper(''not stopped''));'], ...
                            'fprintf(''f = %g\n'', tomRun(''auto'', lpAssign(1, 1, 7)).f_k);'}, '');
    expect_text(printed, 'f = 7');
    expect(isempty(strfind(printed, 'NOT STOPPED')));
end

function test_short_memory_is_an_error()
    if ~(exist('/proc/self/status', 'file') && exist('/usr/bin/prlimit', 'file'))
        error('ferropt:skip', 'This test limits the address space with prlimit.');
    end
    % The pause outlasts what the kernels remember of the memory.
    printed = child_octave({['T = spdiags(ones(30, 1) * [-1 2 -1], -1:1, 30, 30); ' ...
                             'F = kron(T, speye(900)) + kron(speye(900), T) + ' ...
                             'kron(speye(30), kron(T, speye(30))); n = 27000;'], ...
                            'P = qpAssign(F, sin(1:n), [], [], [], zeros(n, 1), ones(n, 1));', ...
                            'A = sprand(6000, 8000, 0.004); pause(1.1);', ...
                            'disp(within_memory(100, @() uptrifullrank(A)));', ...
                            ['disp(within_memory(180, @() tomRunBatch(''auto'', {P, P, P, P}, ' ...
                             '''Workers'', 4)));'], ...
                            ['for room = [10:30:250, 4000], disp(within_memory(room, ' ...
                             '@() expect_optimal(ipm_pc_chol(P), [], []))); end']}, '');
    endings = regexp(printed, 'ferropt:\w+|returned', 'match');
    expect(numel(endings) == 12 && all(ismember(endings, {'ferropt:memory', 'returned'})));
    expect(all(strcmp(endings(1:3), 'ferropt:memory')) && strcmp(endings{end}, 'returned'));
end

function test_interrupt_reaches_an_elimination()
    % The elimination would take minutes.
    printed = child_octave({'A = sprand(12000, 16000, 0.002);', ...
                            'system(sprintf(''(sleep 1; kill -INT %d) &'', getpid()));', ...
                            'uptrifullrank(A); disp(upper(''not stopped''));', ...
                            'fprintf(''f = %g\n'', tomRun(''auto'', lpAssign(1, 1, 7)).f_k);'}, ...
                           'ulimit -t 30;');
    expect_text(printed, 'f = 7');
    expect(isempty(strfind(printed, 'NOT STOPPED')));
end

function test_sigterm_ends_a_solve()
    % The log's last line would come before Octave saw the signal itself.
    printed = child_octave({'sigterm_dumps_octave_core(false); P = production_plan(12000, 8);', ...
                            'P.PriLevOpt = 1; P.MaxCPU = 30;', ...
                            'system(sprintf(''(sleep 1; kill -TERM %d) &'', getpid()));', ...
                            'lpSimplex(P); disp(upper(''not stopped''));'}, '');
    expect_text(printed, 'Ferropt, lpSimplex', 'Terminated');
    expect(isempty(regexp(printed, 'Objective|NOT STOPPED', 'once')));
end

function test_threads_only_for_large_factors()
    count = 'fprintf(''threads %d\n'', numel(readdir(''/proc/self/task'')));';
    if ~exist('/proc/self/task', 'dir')
        error('ferropt:skip', 'This test counts threads in /proc.');
    end
    printed = child_octave({count, 'tomRun(''auto'', production_plan(50, 5));', count, ...
                            'Prob = known_problem(1, 1800, 1800, 0.01);', ...
                            'Prob.FERROPT.Threads = 2; a = ipm_pc_chol(Prob);', count, ...
                            'b = ipm_pc_chol(Prob); same = isequal(a.x_k, b.x_k);', ...
                            'fprintf(''flag %d same %d\n'', a.ExitFlag, same);', ...
                            'clear all; pause(0.1); disp(upper(''alive''));'}, '');
    counts = str2double(regexp(printed, '(?<=threads )\d+', 'match'));
    expect(diff(counts) == [0, 2]);
    expect_text(printed, 'flag 0 same 1', 'ALIVE');
end

function printed = setup_of_a_copy(change)
    % What ferropt_setup says after a shell command has changed a copy of the checkout.
    [folder, remover] = scratch_folder(); %#ok
    copy = sprintf('cd "%s" && cp -Rp "%s/matlab" . && touch Cargo.toml && ', folder, ...
                   ferropt.root());
    setup = sprintf('addpath(''%s/matlab''); ferropt_setup', folder);
    if ~(ferropt.is_octave() && isunix())
        error('ferropt:skip', 'This test drives a second Octave through a Unix shell.');
    end
    [~, printed] = system([copy change ' && octave-cli --norc --quiet --eval "' setup '" 2>&1']);
end

function test_a_missing_or_stale_mex_file_says_what_to_do()
    mex = 'matlab/+ferropt/gateway.mex';
    expect_text(setup_of_a_copy(['rm ' mex]), 'is missing', 'Run ferropt_build');
    expect_text(setup_of_a_copy(['rm Cargo.toml ' mex]), 'is missing', 'Install Ferropt again');
    expect_text(setup_of_a_copy(['echo no >' mex]), 'damaged', 'Run ferropt_build');
    expect_text(setup_of_a_copy('mkdir -p src/a && touch -t 209901010000 src/a/b.rs'), ...
                'older than its sources', 'Run ferropt_build');
    expect_text(setup_of_a_copy('sed -i "s/release = ''/&9/" matlab/+ferropt/check_build.m'), ...
                'the MEX file of release');
    expect(isempty(strfind(setup_of_a_copy('true'), 'MEX')));
end
