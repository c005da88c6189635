function tests = file_tests()
    % load_problem and save_problem. The MPS grammar has its own tests in Rust.
    tests = localfunctions;
end

function Prob = rich_problem()
    Prob = known_problem(7, 9, 6, 0.5);
    Prob = with_fields(Prob, 'ObjSense', -1, 'QP.c', -Prob.QP.c, 'ObjConstant', 1 / 3, ...
                       'RowNames', cellstr(('a':'f')'), 'ColNames', cellstr(('r':'z')'), ...
                       'MIP.IntVars', [2; 3; 9]);
end

function test_mps_round_trip()
    [folder, remover] = scratch_folder(); %#ok
    Prob = rich_problem();
    for name = {'a.mps', 'b.MPS.gz'}
        save_problem(Prob, fullfile(folder, name{1}));
        Back = load_problem(fullfile(folder, name{1}));
        for field = {'Name', 'QP', 'A', 'x_L', 'x_U', 'ObjSense', 'ObjConstant', 'MIP', ...
                     'RowNames', 'ColNames'}
            expect(isequal(Back.(field{1}), Prob.(field{1})), '%s differs.', field{1});
        end
        expect_near([Back.b_L, Back.b_U], [Prob.b_L, Prob.b_U], 2 * eps);
    end
    Prob.RowNames{1} = 'a b';
    expect_warning(@() save_problem(Prob, fullfile(folder, 'c.mps')), 'ferropt:names');
end

function test_mat_round_trip()
    [folder, remover] = scratch_folder(); %#ok
    Prob = with_fields(rich_problem(), 'FERROPT.Threads', 1, 'user.note', {1, 'two'});
    file = fullfile(folder, 'a.mat');
    save_problem(file, Prob);
    expect(isequal(load_problem(file), Prob));
    expect_error(@() save_problem(with_fields(Prob, 'A', 'x'), file), 'ferropt:type');
    expect(isequal(load_problem(file), Prob) && numel(dir(folder)) == 3);
    expect_error(@() save_problem(Prob, fullfile(folder, 'no', 'a.mat')), 'ferropt:file');
    expect_error(@() save_problem(Prob, fullfile(folder, 'a.txt')), 'ferropt:file', '.mps');
end

function Prob = saved_and_loaded(data, varargin) %#ok
    [folder, remover] = scratch_folder(); %#ok
    file = fullfile(folder, 'data.bin');
    save(varargin{:}, file, '-struct', 'data');
    Prob = load_problem(file);
end

function test_mat_layouts()
    A = sparse([1 1 1; 1 -1 0]);
    c = [-1; -2; 0];
    for version = {'-v4', '-v6', '-v7'}
        Prob = saved_and_loaded(struct('A', A, 'b', [4 1], 'c', c), version{1});
        expect_optimal(tomRun('auto', Prob), [2.5; 1.5; 0], -5.5);
    end
    aux = struct('c', c, 'lo', [0; 0; 1], 'hi', Inf(3, 1), 'z0', 10);
    Problem = struct('name', 'LPnetlib/x', 'A', A, 'b', [4; 1], 'aux', aux);
    Prob = saved_and_loaded(struct('Problem', Problem), '-v7');
    expect_optimal(tomRun('auto', Prob), [2; 1; 1], 6);
    expect(strcmp(Prob.Name, 'LPnetlib/x'));
    linprog_names = struct('f', c(1:2), 'A', [1 1], 'b', 4, 'Aeq', [1 -1], 'beq', 1, 'ub', [9 1]);
    expect_optimal(tomRun('auto', saved_and_loaded(linprog_names, '-v7')), [2; 1], -4);
    expect_error(@() saved_and_loaded(struct('other', 1), '-v7'), 'ferropt:format', 'other');
    future = struct('Prob', lpAssign(1), 'ferropt_format', 99);
    expect_error(@() saved_and_loaded(future, '-v7'), 'ferropt:format', 'newer');
end

function test_quadratic_files()
    [folder, remover] = scratch_folder(); %#ok
    F = sparse([4 1 0; 1 2 0; 0 0 0]);
    Prob = qpAssign(F, [-5; -3; 1], [1 1 1], [], 9, [0; 0; 0]);
    save_problem(Prob, fullfile(folder, 'a.qps'));
    osqp = struct('P', F, 'q', int8([-5; -3; 1]), 'r', 0, 'A', [1 1 1; speye(3)], ...
                  'l', [-1e20; 0; 0; 0], 'u', [9; 1e20; 1e20; 1e20]);
    quadprog_names = struct('H', F, 'f', [-5; -3; 1], 'A', [1 1 1], 'b', 9, 'lb', [0; 0; 0]);
    for Back = {load_problem(fullfile(folder, 'a.qps')), saved_and_loaded(osqp, '-v7'), ...
                saved_and_loaded(with_fields(osqp, 'P', triu(F)), '-v7'), ...
                saved_and_loaded(quadprog_names, '-v7')}
        expect(isequal(Back{1}.QP, Prob.QP));
        expect_optimal(qpSolve(Back{1}), [1; 1; 0], -4, [0; 0; 1; 0]);
    end
end

function test_bad_files()
    [folder, remover] = scratch_folder(); %#ok
    loading = @(varargin) @() load_problem(write_lines(folder, 'bad%s.mps', varargin));
    expect_error(loading('ROWS', ' N obj', 'COLUMNS', ' x row 1', 'ENDATA'), 'ferropt:format', ...
                 'bad%s.mps', 'line 4', '''row''');
    expect_error(@() load_problem(fullfile(folder, 'none.mps')), 'ferropt:file', 'none.mps');
    expect_error(@() load_problem(folder), 'ferropt:file');
    expect_error(loading('MATLAB 5.0 MAT-file'), 'ferropt:format', 'damaged');
    if ferropt.is_octave()
        expect_error(loading('MATLAB 7.3 MAT-file'), 'ferropt:format', '-v7');
    end
end
