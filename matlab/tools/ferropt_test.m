function failures = ferropt_test(varargin)
    % FERROPT_TEST  Run the toolbox's tests.
    %
    %   ferropt_test runs them all, and raises an error if one fails.
    %   ferropt_test(pattern) runs those whose file or name matches a regular expression.
    %   failures = ferropt_test(...) returns the number of failures instead.
    %
    %   Tests on the public collections look for them in the folder that the environment
    %   variable FERROPT_PROBLEMS names, and are skipped without it.
    %
    %   Example:
    %     ferropt_test('user_cases');
    %
    %   See also ferropt_setup.

    pattern = ferropt.text(ferropt.padded('ferropt_test', varargin, 0), 'The pattern');
    folder = fullfile(ferropt.root(), 'tests', 'matlab');
    examples = fullfile(ferropt.root(), 'examples');
    folders = {folder, fullfile(folder, 'support'), examples, fullfile(examples, 'papers')};
    old_path = addpath(folders{:});
    restore = onCleanup(@() path(old_path));

    % Many tests give the same options to every solver.
    old_warning = warning('off', 'ferropt:unused');
    restore_warning = onCleanup(@() warning(old_warning));

    counts = struct('passed', 0, 'failed', 0, 'skipped', 0);
    for file = dir(fullfile(folder, '*_tests.m'))'
        suite = file.name(1:end - 2);
        for test = reshape(feval(suite), 1, [])
            name = [suite '/' regexprep(func2str(test{1}), '^.*[@/>]', '')];
            is_chosen = isempty(pattern) || ~isempty(regexp(name, pattern, 'once'));
            if contains_test(name) && is_chosen
                outcome = run_one(test{1}, name);
                counts.(outcome) = counts.(outcome) + 1;
            end
        end
    end
    fprintf('%d passed, %d failed, %d skipped\n', counts.passed, counts.failed, counts.skipped);
    if nargout > 0
        failures = counts.failed;
    elseif counts.failed > 0 || counts.passed + counts.skipped == 0
        error('ferropt:test', '%d tests failed, and %d passed.', counts.failed, counts.passed);
    end
end

function answer = contains_test(name)
    % A file's other local functions are its helpers.
    answer = ~isempty(strfind(name, '/test_'));
end

function outcome = run_one(test, name)
    outcome = 'passed';
    try
        test();
    catch failure
        if strcmp(failure.identifier, 'ferropt:skip')
            outcome = 'skipped';
            fprintf('SKIPPED %s: %s\n', name, failure.message);
        else
            outcome = 'failed';
            fprintf('FAILED %s: %s\n', name, failure.message);
            for frame = reshape(failure.stack(1:min(end, 4)), 1, [])
                fprintf('    in %s, line %d\n', frame.name, frame.line);
            end
        end
    end
end
