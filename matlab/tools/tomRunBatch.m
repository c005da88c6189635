function Results = tomRunBatch(solver, Probs, varargin)
    % TOMRUNBATCH  Solve many problems at once.
    %
    %   Results = tomRunBatch(Solver, Probs) takes a cell or struct array of problems, and
    %   returns a struct array of its size with what tomRun would give for each. A problem that
    %   raises an error gets ExitFlag 10, and the error in the field Error; the others go on.
    %
    %   Problems without callbacks, .nl files included, run on threads. The others run in worker
    %   processes: through parfor in MATLAB, and through the parallel package in Octave.
    %
    %   Results = tomRunBatch(Solver, Probs, Name, Value, ...)
    %     'Workers'    threads or processes; 0, the default, is one for each core
    %     'Progress'   false hides the progress line
    %     'Cluster'    Octave: connections from pconnect, whose servers then solve all problems
    %
    %   Example:
    %     Probs = arrayfun(@(b) lpAssign([1; 2], [1 1], b, [], [0; 0]), 1:5);
    %     Results = tomRunBatch('auto', Probs);
    %     disp([Results.f_k]);
    %
    %   See also tomRun, multiMin.

    if nargin < 2 || ~(iscell(Probs) || isstruct(Probs))
        error('ferropt:arguments', 'Call tomRunBatch(Solver, Probs), with a cell or struct array.');
    elseif isstruct(Probs)
        Probs = num2cell(Probs);
    end
    [solver, settings] = deal(ferropt.text(solver, 'The solver''s name'), read_settings(varargin));
    listed = ferropt.solvers();
    is_restated = any(strcmpi(solver, {listed([listed.class] < 0).name}));
    Blank = blank_result(solver, is_restated);
    [shape, Probs] = deal(size(Probs), Probs(:)');
    show = @(done) report(done, numel(Probs), settings.Progress);
    outcomes = cell(size(Probs));
    if isempty(settings.Cluster) && ~is_restated
        outcomes = ferropt.batch.on_threads(solver, Probs, settings.Workers, show);
    end
    rest = cellfun('isempty', outcomes);
    is_alone = isempty(settings.Cluster) && (settings.Workers == 1 || nnz(rest) == 1);
    task = @(Prob) ferropt.batch.solved(solver, Prob, is_alone, is_restated);
    outcomes(rest) = ferropt.batch.on_processes(task, Probs(rest), settings, ...
                                                @(done) show(nnz(~rest) + done));
    for k = 1:numel(outcomes)
        outcomes{k} = completed(outcomes{k}, Probs{k}, Blank);
    end
    Results = reshape([repmat(Blank, 1, 0), outcomes{:}], shape);
    if settings.Progress
        flags = [Results.ExitFlag];
        fprintf('\r%d of %d problems done: %d optimal, %d with an error\n', ...
                numel(flags), numel(flags), nnz(flags == 0), nnz(flags == 10));
    end
end

function settings = read_settings(given)
    settings = struct('Workers', 0, 'Progress', true, 'Cluster', []);
    names = fieldnames(settings);
    for k = 1:2:numel(given)
        name = names(strcmpi(ferropt.text(given{k}, 'The name of a setting'), names));
        if isempty(name) || k == numel(given)
            error('ferropt:arguments', ...
                  'The settings are Workers, Progress and Cluster, with values.');
        end
        settings.(name{1}) = given{k + 1};
    end
    workers = settings.Workers;
    if ~(isnumeric(workers) && isscalar(workers) && any(workers == 0:1024))
        error('ferropt:value', 'Workers must be a whole number from 0 to 1024.');
    end
    settings.Workers = double(workers);
    settings.Progress = ~isequal(settings.Progress, false);
end

function Blank = blank_result(solver, is_restated)
    % This also refuses an unknown solver before any work is done.
    if is_restated
        Blank = setfield(ferropt.solve('auto', struct('x_L', 0, 'x_U', 0)), 'Solver', solver);
    elseif any(strcmpi(solver, {'multiMin', 'oqnlp'}))
        error('ferropt:solver', '%s runs a batch itself: call it for each problem.', solver);
    else
        ferropt.gateway('options', solver);
        Blank = ferropt.solve(solver, struct('x_L', 0, 'x_U', 0));
    end
    label = Blank.Solver;
    Blank = structfun(@(~) [], Blank, 'UniformOutput', false);
    [Blank.Solver, Blank.ExitFlag, Blank.f_k, Blank.Error] = deal(label, 10, NaN, []);
end

function Result = completed(outcome, Prob, Blank)
    if isfield(outcome, 'ExitFlag')
        Result = ferropt.with_prob(outcome, Prob, outcome.Prob);
        Result.Error = [];
    else
        Result = Blank;
        [Result.Error, Result.ExitText, Result.Prob] = deal(outcome, outcome.message, Prob);
    end
end

function report(done, count, is_wanted)
    if is_wanted
        ferropt.batch.show_progress(done, count, 'problems');
    end
end
