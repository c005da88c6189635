function tests = released_tests()
    % The names that a release offered, and the files that it wrote, must go on working.
    tests = localfunctions;
end

function file = released(name)
    file = fullfile(ferropt.root(), 'tests', 'matlab', 'released', name);
end

function test_saved_files()
    for item = {'qp.mat', -3.45; 'qp.qps.gz', -3.45; 'warm.mat', -3.45; 'nl.mat', 0.25}'
        expect_optimal(tomRun('auto', load_problem(released(item{1}))), [], item{2});
    end
    for name = {'sdp.mat', 'sdp.dat-s'}
        Result = tomRun('auto', load_problem(released(name{1})));
        expect(Result.ExitFlag == 0 && semidefinite_error(Result.Prob, Result) <= 1e-6);
        expect_near(Result.f_k, sqrt(8), 1e-5);
    end
end

function test_saved_fields()
    Prob = load_problem(released('qp.mat'));
    expect(strcmp(Prob.user.note, 'kept') && isequal(Prob.ColNames(:)', {'a', 'b'}));
    expect(Prob.FERROPT.Threads == 1);
end

function test_saved_function_handles()
    if ~exist('OCTAVE_VERSION', 'builtin')
        error('ferropt:skip', 'Only Octave reads the format in which it saves function handles.');
    end
    Result = tomRun('auto', load_problem(released('handles.mat')));
    expect_near([Result.ExitFlag; Result.f_k; Result.x_k], [0; 1; 2 + 0 * Result.x_k], 1e-4);
end

function test_names()
    restore = with_compat(); %#ok
    Prob = load_problem(released('qp.mat'));
    Result = tomRun('sqopt', Prob);
    entries = regexp(fileread(released('names.tsv')), '(\S+)\t(\S+)', 'tokens');
    expect(numel(entries) > 100);
    for entry = entries(2:end)
        [kind, name] = deal(entry{1}{:});
        switch kind
            case 'function'
                is_there = strncmp(which(name), ferropt.root(), numel(ferropt.root()));
            case 'solver'
                is_there = any(strcmpi(tomRun(), name));
            case 'Result'
                is_there = isfield(Result, name);
            case 'FERROPT'
                is_there = tomRun('auto', with_fields(Prob, ['FERROPT.' name], [])).ExitFlag == 0;
            otherwise
                is_there = false;
        end
        expect(is_there, 'The %s name %s is gone.', kind, name);
    end
end
