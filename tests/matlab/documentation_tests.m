function tests = documentation_tests()
    % The examples in the help texts, the README and docs/ run as they stand.
    tests = localfunctions;
end

function run_code(code, origin)
    try
        evalc(code);
    catch failure
        error('ferropt:test', 'The example in %s fails: %s', origin, failure.message);
    end
end

function test_help_examples()
    % plot_tests and tests/install.sh run the ones that need a figure or a compiler.
    restore = with_compat(); %#ok
    files = [dir(fullfile(ferropt.root(), 'matlab', '*.m'))
             dir(fullfile(ferropt.root(), 'matlab', '*', '*.m'))
             dir(fullfile(ferropt.root(), 'examples', '*.m'))
             dir(fullfile(ferropt.root(), 'examples', 'papers', '*.m'))
             dir(fullfile(ferropt.root(), 'matlab', 'compat', '@*', '*Start*.m'))
             dir(fullfile(ferropt.root(), 'matlab', 'compat', '@*', 'Global*.m'))];
    files = files(cellfun('isempty', regexp({files.folder}, '\+ferropt$')));
    expect(numel(files) > 15);
    for file = files'
        source = fileread(fullfile(file.folder, file.name));
        example = regexp(source, '%   Example:\n((?: *%     [^\n]*\n)+)', 'tokens', 'once');
        expect(~isempty(example), '%s has no example.', file.name);
        if ~any(strcmp(file.name, {'ferropt_test.m', 'ferropt_build.m', 'plotResult.m'}))
            run_code(regexprep(example{1}, '^ *%', '', 'lineanchors'), file.name);
        end
    end
end

function test_examples_in_pages()
    % Blocks marked "octave" run; those marked "matlab" need files of the reader's own.
    restore = with_compat(); %#ok
    files = [dir(fullfile(ferropt.root(), '*.md')); dir(fullfile(ferropt.root(), 'docs', '*.md'))];
    count = 0;
    for file = files'
        page = fileread(fullfile(file.folder, file.name));
        blocks = regexp(page, '```octave\n(.*?)```', 'tokens');
        blocks = [{}, blocks{:}];
        run_code(sprintf('%s', '', blocks{:}), file.name);
        count = count + numel(blocks);
    end
    expect(count > 0);
end
