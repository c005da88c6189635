function ferropt_setup(varargin)
    % FERROPT_SETUP  Put Ferropt on the path.
    %
    %   ferropt_setup adds the toolbox's folders to the path, and checks that its
    %   compiled part loads. Call it once in each session, or from your startup file.
    %
    %   ferropt_setup('compat') also adds the names of the Optimization Toolbox, such as linprog,
    %   fmincon, fsolve, optimoptions and MultiStart, ahead of any others of those names. It adds
    %   optimset and optimget too, except in a MATLAB that has that toolbox.
    %
    %   ferropt_setup('matpower') and ferropt_setup('yalmip') do that too, and add what those
    %   programs need under Octave. Call them after the program is on the path, and before its
    %   first use.
    %
    %   ferropt_setup('remove') takes away all that ferropt_setup has added.
    %
    %   Example:
    %     ferropt_setup;
    %     Result = tomRun('auto', lpAssign([1; 2], [1 1], 1, [], [0; 0]));
    %
    %   See also tomRun, load_problem, ferropt_options, ferropt_test.

    persistent has_added_root
    root = fileparts(mfilename('fullpath'));
    own = fullfile(root, {'problems', 'solvers', 'interior', 'tools'});
    compat = fullfile(root, 'compat');
    clients = fullfile(root, 'clients', {'matpower', 'yalmip'});
    wishes = read_wishes(varargin);
    if any(strcmp(wishes, 'remove'))
        folders = [own, {compat, fullfile(compat, 'optimset')}, clients, ...
                   repmat({root}, any(has_added_root))];
        for folder = folders(is_on_path(folders))
            rmpath(folder{1});
        end
        has_added_root = false;
        return
    end
    has_added_root = any(has_added_root) || ~is_on_path({root});
    addpath(root, own{:});
    ferropt.check_build();
    if ~isempty(wishes)
        add_compat(compat, clients(ismember({'matpower', 'yalmip'}, wishes)));
    end
end

function wishes = read_wishes(given)
    known = {'compat', 'matpower', 'yalmip', 'remove'};
    wishes = cell(size(given));
    for k = 1:numel(given)
        if ~((ischar(given{k}) || isstring(given{k})) && any(strcmpi(given{k}, known)))
            error('ferropt:value', 'ferropt_setup takes the words %s.', strjoin(known, ', '));
        end
        wishes{k} = lower(char(given{k}));
    end
end

function answer = is_on_path(folders)
    answer = ismember(folders, strsplit(path(), pathsep()));
end

function add_compat(compat, adapters)
    old = [warning('off', 'Octave:shadowed-function'), ...
           warning('off', 'MATLAB:dispatcher:nameConflict')];
    restore = onCleanup(@() warning(old));
    if ~is_on_path({compat})
        keep_original('optimoptions', {'fmincon'});
    end
    if ferropt.is_octave()
        if ~isappdata(0, 'ferropt_original_version')
            keep_original('version', {});
        end
        % Octave collects the options of its own functions before those are hidden.
        [~] = feval('__all_opts__');
        addpath(compat, fullfile(compat, 'optimset'), adapters{:});
    else
        addpath(compat);
        try
            [~] = optimset('GradObj', 'on');
        catch
            addpath(fullfile(compat, 'optimset'));
        end
    end
end

function keep_original(name, inputs)
    % A handle keeps to the function that it first called. It is [] if that one fails.
    original = str2func(name);
    try
        [~] = original(inputs{:});
    catch
        original = [];
    end
    setappdata(0, ['ferropt_original_' name], original);
end
