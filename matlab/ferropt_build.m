function ferropt_build()
    % FERROPT_BUILD  Build the MEX file for the running Octave or MATLAB.
    %
    %   It needs a checkout of Ferropt, Rust and a C++ compiler; Octave also needs its headers.
    %   The first build takes about five minutes. Restart if the old file was in use.
    %   docs/building.md has the steps for Windows and macOS.
    %
    %   Example:
    %     ferropt_build;
    %
    %   See also ferropt_setup.

    root = ferropt.root();
    if ~exist(fullfile(root, 'Cargo.toml'), 'file')
        error('ferropt:build', '%s has no sources. Install Ferropt''s source package instead.', ...
              root);
    end
    restore = set_environment(); %#ok
    % The same command as make's, so that the two share their work.
    command = ' build --release --locked --features mex --lib --example solve_file';
    if system([cargo() command ' --manifest-path "' fullfile(root, 'Cargo.toml') '"']) ~= 0
        error('ferropt:build', ['The build failed, as shown above. It needs a C++ compiler ' ...
                                'and the host''s headers: see docs/building.md.']);
    end
    install(library(), fullfile(root, 'matlab', '+ferropt', ['gateway.' mexext()]));
    fprintf('The MEX file is built. Restart if Ferropt has run in this session.\n');
end

function restore = set_environment()
    % The old values return once the result goes.
    if ferropt.is_octave()
        mkoctfile = fullfile(OCTAVE_HOME(), 'bin', ['mkoctfile', repmat('.exe', 1, ispc())]);
        wanted = cell(0, 2);
        if ~isempty(getenv('MATLAB_ROOT'))
            wanted(end + 1, :) = {'MATLAB_ROOT', ''};
        end
        if exist(mkoctfile, 'file')
            wanted(end + 1, :) = {'MKOCTFILE', mkoctfile};
        end
        if ispc() && isempty(getenv('CARGO_BUILD_TARGET'))
            wanted(end + 1, :) = {'CARGO_BUILD_TARGET', 'x86_64-pc-windows-gnu'};
        end
    else
        % MATLAB points these to its own libraries, which are too old for the compilers.
        wanted = {'MATLAB_ROOT', matlabroot(); 'LD_LIBRARY_PATH', ''; 'DYLD_LIBRARY_PATH', ''};
    end
    old = [wanted(:, 1), cellfun(@getenv, wanted(:, 1), 'UniformOutput', false)];
    restore = onCleanup(@() set_all(old));
    set_all(wanted);
end

function set_all(variables)
    for k = 1:size(variables, 1)
        setenv(variables{k, :});
    end
end

function command = cargo()
    % A program that was started from the desktop may lack rustup's folder in its PATH.
    for candidate = {'cargo', ['"' fullfile(ferropt.home_folder(), '.cargo', 'bin', 'cargo') '"']}
        command = candidate{1};
        [status, ~] = system([command ' --version 2>&1']);
        if status == 0
            return
        end
    end
    error('ferropt:build', 'Rust''s cargo was not found. Install it from https://rustup.rs.');
end

function file = library()
    folder = getenv('CARGO_TARGET_DIR');
    if isempty(folder)
        folder = fullfile(ferropt.root(), 'target');
    end
    names = {'libferropt.so', 'libferropt.dylib', 'ferropt.dll'};
    file = fullfile(folder, getenv('CARGO_BUILD_TARGET'), 'release', ...
                    names{1 + ismac() + 2 * ispc()});
end

function install(source, target)
    % The old file is replaced, not overwritten: a running host has it mapped.
    stream = fopen(source, 'r');
    bytes = fread(stream, Inf, '*uint8');
    fclose(stream);
    stream = fopen([target '.new'], 'w');
    is_written = stream >= 0 && fwrite(stream, bytes) == numel(bytes) && fclose(stream) == 0;
    if is_written && ispc() && exist(target, 'file')
        % Windows lets a file in use be renamed, but not replaced.
        [~] = movefile(target, [target '.old'], 'f');
    end
    if ferropt.is_octave()
        is_written = is_written && rename([target '.new'], target) == 0;
    else
        is_written = is_written && movefile([target '.new'], target, 'f');
    end
    if ~is_written
        error('ferropt:build', 'Cannot write %s. Close other programs that use it.', target);
    end
end
