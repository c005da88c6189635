function check_build()
    % An error if the MEX file does not load or is of another release, and a warning if it is
    % older than its sources.

    release = '0.1.0';
    try
        built = ferropt.gateway('version');
    catch failure
        if strcmp(failure.identifier, 'ferropt:build')
            rethrow(failure);
        elseif ~isempty(regexp(failure.message, 'GLIBCXX_|CXXABI_|GLIBC_', 'once'))
            error('ferropt:build', ['Ferropt''s MEX file needs newer system libraries than ' ...
                                    'this host has: see docs/building.md. The cause: %s'], ...
                  failure.message);
        end
        error('ferropt:build', ['Ferropt''s MEX file is damaged, outdated or made for another ' ...
                                'host. %s The cause: %s'], ferropt.remedy(), failure.message);
    end
    if ~strcmp(built, release)
        error('ferropt:build', 'Ferropt %s has loaded the MEX file of release %s. %s', ...
              release, built, ferropt.remedy());
    end
    file = dir(fullfile(ferropt.root(), 'matlab', '+ferropt', ['gateway.' mexext()]));
    if isscalar(file) && newest(fullfile(ferropt.root(), 'src')) > file.datenum
        warning('ferropt:stale', 'Ferropt''s MEX file is older than its sources. %s', ...
                ferropt.remedy());
    end
end

function time = newest(folder)
    time = -Inf;
    if exist(folder, 'dir')
        entries = dir(folder);
        entries = entries(~strncmp({entries.name}, '.', 1));
        time = max([time, entries(~[entries.isdir]).datenum]);
        for inner = reshape(entries([entries.isdir]), 1, [])
            time = max(time, newest(fullfile(folder, inner.name)));
        end
    end
end
