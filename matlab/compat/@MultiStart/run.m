function [x, fval, exitflag, output, solutions] = run(ms, problem, starts)
    % Runs the problem's solver from each start. See help MultiStart.

    if nargin < 3
        error('ferropt:arguments', 'Call run(ms, problem, starts). See help MultiStart.');
    end
    settings = values_of(ms);
    Search = ferropt.starts.begin('MultiStart', settings, problem);
    if isnumeric(starts) && isscalar(starts) && starts >= 1 && starts == round(starts)
        starts = {CustomStartPointSet(problem.x0(:)'), ...
                  RandomStartPointSet('NumStartPoints', starts - 1)};
    elseif ~iscell(starts)
        starts = {starts};
    end
    if ~all(cellfun(@isobject, starts))
        error('ferropt:type', 'The starts must be a whole number, or sets of points.');
    end
    points = cellfun(@(set) list(set, problem)', starts, 'UniformOutput', false);
    points = ferropt.starts.to_run(Search, [points{:}]);
    is_parallel = strcmpi(settings.UseParallel, 'always') || isequal(settings.UseParallel, true);
    Search = ferropt.starts.run_from(Search, points, is_parallel);
    [x, fval, exitflag, output, solutions] = ferropt.starts.finish(Search);
end
