function outcomes = on_processes(task, items, settings, progress)
    % For each item the task's result or its error.

    [engine, workers] = chosen_engine(settings, numel(items));
    outcomes = cell(size(items));
    % The engines report nothing until they are done, so they get a few problems at a time.
    share = max(1, 8 * workers * (workers > 1));
    for first = 1:share:numel(items)
        places = first:min(first + share - 1, numel(items));
        if workers > 1 || ~isempty(settings.Cluster)
            outcomes(places) = remotely(engine, task, items(places));
        end
        % A worker may lack a function or a global, so an error counts only if it happens here.
        for k = places(~cellfun(@(outcome) isfield(outcome, 'ExitFlag'), outcomes(places)))
            outcomes{k} = ferropt.batch.guarded(task, items{k});
        end
        progress(places(end));
    end
end

function [engine, workers] = chosen_engine(settings, count)
    whole = {'UniformOutput', false};
    workers = settings.Workers;
    if ~isempty(settings.Cluster)
        workers = max(workers, 8 * numel(settings.Cluster));
        engine = @(task, items) netcellfun(settings.Cluster, task, items, whole{:});
    elseif workers == 1 || count <= 1
        [engine, workers] = deal([], 1);
    elseif ~ferropt.is_octave()
        workers = workers + (workers == 0) * feature('numcores');
        engine = @(task, items) by_parfor(workers, task, items);
    elseif has_parallel_package()
        workers = workers + (workers == 0) * nproc();
        engine = @(task, items) parcellfun(workers, task, items, whole{:});
    else
        warning('ferropt:serial', ['Problems with callbacks run one after another, since ' ...
                                   'Octave''s parallel package is not installed.']);
        [engine, workers] = deal([], 1);
    end
end

function answer = has_parallel_package()
    answer = exist('parcellfun', 'file') || ~isempty(pkg('list', 'parallel'));
    if answer && ~exist('parcellfun', 'file')
        pkg('load', 'parallel');
    end
end

function outcomes = by_parfor(workers, task, items)
    outcomes = cell(size(items));
    parfor (k = 1:numel(items), workers)
        outcomes{k} = feval(task, items{k});
    end
end

function outcomes = remotely(engine, task, items)
    try
        outcomes = engine(@(item) ferropt.batch.guarded(task, item), items);
    catch failure
        warning('ferropt:serial', 'The workers failed, so these problems run here: %s', ...
                failure.message);
        outcomes = cell(size(items));
    end
end
