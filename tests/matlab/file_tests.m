function tests = file_tests()
    % load_problem and save_problem. The grammars have their own tests in Rust.
    tests = localfunctions;
end

function Prob = rich_problem()
    Prob = known_problem(7, 9, 6, 0.5);
    Prob = with_fields(Prob, 'ObjSense', -1, 'QP.c', -Prob.QP.c, 'ObjConstant', 1 / 3, ...
                       'RowNames', cellstr(('f':'k')'), 'ColNames', cellstr(('r':'z')'), ...
                       'MIP.IntVars', [2; 3; 9]);
end

function test_mps_and_lp_round_trip()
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
    Prob.b_U(isfinite(Prob.b_L) & Prob.b_L < Prob.b_U) = Inf;
    for name = {'a.lp', 'b.LP.gz'}
        save_problem(Prob, fullfile(folder, name{1}));
        Back = load_problem(fullfile(folder, name{1}));
        for field = {'QP', 'A', 'b_L', 'b_U', 'x_L', 'x_U', 'ObjSense', 'ObjConstant', 'MIP', ...
                     'RowNames', 'ColNames'}
            expect(isequal(Back.(field{1}), Prob.(field{1})), '%s differs.', field{1});
        end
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

function test_no_variable_of_a_mat_file_is_passed_over()
    data = struct('A', [1 1], 'b', 2, 'c', [1; 5]);
    expect_error(@() saved_and_loaded(with_fields(data, 'sense', '<')), 'ferropt:format', 'sense');
    expect_error(@() saved_and_loaded(with_fields(data, 'Q', eye(2))), 'ferropt:format', 'Q');
    expect_warning(@() saved_and_loaded(with_fields(data, 'notes', 1)), 'ferropt:convention');
    wide = struct('A', speye(2e5), 'At', speye(2e5), 'b', ones(2e5, 1), 'c', ones(2e5, 1));
    expect(getfield(saved_and_loaded(with_fields(wide, 'K.l', 2e5)), 'N') == 2e5);
    cones = with_fields(data, 'K.l', 2);
    expect_optimal(tomRun('auto', saved_and_loaded(cones)), 1, 2);
    expect_error(@() saved_and_loaded(with_fields(cones, 'K.xcomplex', 1)), 'ferropt:value', ...
                 'K.xcomplex');
    Prob = saved_and_loaded(struct('f', [1; 5], 'A', [-1 -1], 'b', -2.5, 'intcon', 2));
    expect_error(@() tomRun('auto', Prob), 'ferropt:integer');
end

function test_lines_that_carry_meaning_are_read_or_refused()
    [folder, remover] = scratch_folder(); %#ok
    solved = @(lines) tomRun('auto', load_problem(write_lines(folder, 'problem', lines)));
    % Minimise u + 5v with u + v >= 2 and 0 <= u, v <= 3.
    plain = {'NAME', 'ROWS', ' N cost', ' G need', 'COLUMNS', ' u cost 1 need 1', ...
             ' v cost 5 need 1', 'RHS', ' set need 2', 'BOUNDS', ' UP b u 3', ' UP b v 3', ...
             'ENDATA'};
    old = warning('off', 'ferropt:convention');
    restore = onCleanup(@() warning(old));
    no_break = native2unicode(uint8([194, 160]), 'UTF-8');
    for change = {{' set', ' *RHS*'}, {' u', ' #'}, {' u', ' *'}, {'1 need', ['1' no_break 'need']}}
        expect_optimal(solved(strrep(plain, change{1}{:})), [2; 0], 2, [0; 4; 1]);
    end
    expect_optimal(solved([{'*SENSE:Maximize'}, plain]), [3; 3], 18, [1; 5; 0]);
    expect_error(@() solved(strrep(plain, ' set need 2', ' set,need,2')), 'ferropt:format', ...
                 'line 9');
    triangles = {'QUADOBJ', ' u u 2', ' u v 1', ' v u 1', ' v v 2', 'ENDATA'};
    expect_optimal(solved([plain(1:end - 1), triangles]), [2; 0], 6, [0; 2; 5]);
    triangles{4} = ' v u 3';
    expect_error(@() solved([plain(1:end - 1), triangles]), 'ferropt:format', 'line 16');
    algebra = {'Minimize', ' cost: u + 5 v + 7', 'Subject To', ' need: u + v >= 2', 'End'};
    expect_optimal(solved(algebra), [2; 0], 9, [0; 4; 1]);
    expect_error(@() solved([algebra(1:4), {'SOS', ' s: S1:: u:1 v:2', 'End'}]), ...
                 'ferropt:format', 'ordered sets');
    expect_error(@() solved({'1', '1', '1', '1', '0 1 1 1 0.5', '1 1 1 1 1', '*INTEGER', '*1'}), ...
                 'ferropt:integer');
    expect_error(@() solved({'<problem>', '</problem>'}), 'ferropt:format', 'format is unknown');
end

function test_fields_that_change_the_problem_are_honoured_or_refused()
    [folder, remover] = scratch_folder(); %#ok
    Prob = lpAssign([1; 5], [1 1], 2, [], [0; 0], [], [], 'plan');
    with = @(field) with_fields(Prob, field, struct('var', [1 2]));
    for field = {'MIP.sos1', 'MIP.sos2', 'MIP.SC', 'MIP.SI', 'MIP.PI', 'MIP.logcon'}
        expect_error(@() tomRun('auto', with(field{1})), 'ferropt:integer', field{1});
    end
    for field = {'QP.qc', 'QP.D', 'QP.c2', 'LS.C', 'CPLEX.logcon', 'KNITRO.mpec', 'FUNCS.cdc'}
        expect_error(@() tomRun('auto', with(field{1})), 'ferropt:solver', field{1});
        expect_optimal(tomRun('auto', with_fields(Prob, field{1}, [])), [2; 0], 2);
    end
    expect_error(@() save_problem(with('QP.qc'), fullfile(folder, 'a.mps')), 'ferropt:solver');
    save_problem(with('QP.qc'), fullfile(folder, 'a.mat'));
    expect(isequal(load_problem(fullfile(folder, 'a.mat')), with('QP.qc')));
    Prob = with_fields(Prob, 'fConstant', 10, 'ObjConstant', 100);
    save_problem(Prob, fullfile(folder, 'a.lp'));
    for Given = {Prob, load_problem(fullfile(folder, 'a.lp'))}
        Result = tomRun('auto', Given{1});
        expect_near([Result.ExitFlag; Result.x_k; Result.f_k], [0; 2; 0; 112], 1e-8);
    end
    Result = tomRun('auto', with_fields(disc_problem(), 'fConstant', 10));
    expect_near([Result.ExitFlag; Result.x_k; Result.f_k], [0; -1; -1; 8], 1e-6);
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

function write_bytes(file, bytes)
    stream = fopen(file, 'w');
    fwrite(stream, bytes);
    fclose(stream);
end

function test_files_as_people_save_them()
    [folder, remover] = scratch_folder(); %#ok
    files = fullfile(folder, {'a.qps', 'a.dat-s'});
    save_problem(qpAssign([4 1; 1 2], [-5e-7; -3], [1 1], [], 9, [0; 0]), files{1});
    SDP = struct('Q', {{[0 1; 1 0], [-1 0; 0 0], [0 0; 0 -1e-7]}}, 'Qidx', 0:2);
    save_problem(sdpAssign([1; 2e-7], SDP), files{2});
    files{3} = fullfile(ferropt.root(), 'examples', 'problems', 'valley.nl');
    [lf, copy] = deal(char(10), fullfile(folder, 'copy.txt'));
    for pair = [files; {'*', '"', '#'}]
        text = fileread(pair{1});
        wide = [double(text); zeros(size(text))];
        forms = {strrep(text, lf, char([13, 10])), strrep(text, lf, char(13)), ...
                 [239, 187, 191, double(text)], [255, 254, wide(:)'], ...
                 [254, 255, 0, wide(1:end - 1)], ...
                 [double(pair{2}), 233, 10, double(text)], strrep(text, ' ', char(9)), ...
                 lower(text), ...
                 [lf strrep(text, lf, [' ' lf lf])], regexprep(text, '(\d)e([+-]?\d)', '$1D$2'), ...
                 strtrim(text), [text char(26)]};
        % In an .nl file the case of a letter has a meaning.
        forms(8 * find(strcmp(pair{2}, '#'))) = [];
        Clean = tomRun('auto', load_problem(pair{1}));
        for k = 1:numel(forms)
            write_bytes(copy, forms{k});
            Result = tomRun('auto', load_problem(copy));
            expect(Result.ExitFlag == 0 && isequal([Result.x_k; Result.v_k], ...
                                                   [Clean.x_k; Clean.v_k]));
        end
        write_bytes(copy, text(1:round(0.6 * end)));
        expect_error(@() load_problem(copy), 'ferropt:format', 'line');
    end
end

function test_names_stay_text()
    [folder, remover] = scratch_folder(); %#ok
    names = {'%s%n%d', ''');error(''run'');%', '\n`id`$(id)'};
    file = write_lines(folder, 'a%d\n.mps', {['NAME ' names{1}], 'ROWS', ' N f', ...
                                             [' G ' names{2}], ...
                                             'COLUMNS', [' ' names{3} ' ' names{2} ' 1'], 'RHS', ...
                                             [' ' names{2} ' 1'], 'BOUNDS', ...
                                             [' UP ' names{3} ' -1'], ...
                                             'ENDATA'});
    expect_text(evalc('Prob = load_problem(file);'), names{3});
    expect(isequal({Prob.Name, Prob.RowNames{1}, Prob.ColNames{1}}, names));
    Prob.PriLevOpt = 2;
    expect_text(evalc('tomRun(''auto'', Prob, 3);'), names{1:2});
    Prob.FUNCS.f = 'disp(1);sin';
    expect_error(@() tomRun('auto', Prob), 'ferropt:value', 'names no function');
end

function test_a_failed_save_keeps_the_old_file()
    [folder, remover] = scratch_folder(); %#ok
    for name = {'a.mat', 'a.mps'}
        file = fullfile(folder, name{1});
        save_problem(lpAssign(7), file);
        % The system lets the second Octave write only the first 50 kB of a file.
        saving = sprintf('save_problem(lpAssign(rand(1e5, 1)), ''%s'')', file);
        printed = child_octave({['try, ' saving '; catch e, disp(e.identifier); end']}, ...
                               'trap "" XFSZ; ulimit -f 100;');
        expect_text(printed, 'ferropt:file');
        expect(isequal(getfield(load_problem(file), 'QP', 'c'), 7));
    end
    expect(numel(dir(folder)) == 4);
    expect(getfield(load(fullfile(folder, 'a.mat')), 'ferropt_format') == 1);
end

function test_absurd_files_are_refused_under_caps()
    [folder, remover] = scratch_folder(); %#ok
    write_lines(folder, 'blocks', {'1', '2', '2000000000 -2000000000', '1', '1 1 1 1 1'});
    write_lines(folder, 'count', {'4000000000000', '1', '1', '1'});
    write_lines(folder, 'header', [{'g3 1 1 0', '9000000000 1 1'}, repmat({'0 0'}, 1, 8)]);
    making = ['cd "' folder '"; head -c 30000000 /dev/zero | gzip >one; ' ...
              'for k in $(seq 200); do cat one; done >bomb; gzip <bomb >double; ' ...
              'gzip <count | gzip | gzip >layers; truncate -s 5G huge; '];
    printed = ...
        child_octave({['for f = {''blocks'', ''count'', ''header'', ''bomb'', ''double'', ' ...
                       '''layers'', ''huge'', ''/dev/zero''}, try, load_problem(f{1}); ' ...
                       'catch e, disp(e.message); end, end']}, ...
                     [making 'ulimit -v 1500000; OPENBLAS_NUM_THREADS=1 timeout 30']);
    expect_text(printed, 'blocks are larger', 'number of variables', 'claims more', ...
                'bomb'': it expands', 'double'': it expands', 'times over', 'limit of 4 GB', ...
                'no regular file');
end
