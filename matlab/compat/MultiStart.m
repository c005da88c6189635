classdef MultiStart
    % MULTISTART  Run a local solver from many starts, as in the Global Optimization Toolbox.
    %
    %   ms = MultiStart(Name, Value, ...) or MultiStart(old, Name, Value, ...)
    %   [x, fval, exitflag, output, solutions] = run(ms, problem, starts)
    %
    %   problem comes from createOptimProblem. starts is their number, which includes x0, or a
    %   RandomStartPointSet or CustomStartPointSet, or a cell of those. Drawn starts are a Latin
    %   hypercube, seeded from rand. solutions lists the distinct minima, best first.
    %
    %   exitflag is 1 (every run converged), 2 (some did), 0 (none did), -1 (OutputFcn), -2 (no
    %   feasible point), -5 (MaxTime) or -10 (every run raised an error). UseParallel spreads the
    %   runs as tomRunBatch does. After two seconds a line shows the progress, unless Display is
    %   'off'. PlotFcn draws the best value. No number of starts proves a global minimum.
    %
    %   Example:
    %     problem = createOptimProblem('fmincon', 'objective', @(x) cos(3 * x) + x^2 / 10, ...
    %                                  'x0', 3, 'lb', -4, 'ub', 4);
    %     [x, fval] = run(MultiStart('Display', 'off'), problem, 10);
    %
    %   See also GlobalSearch, createOptimProblem, multiMin.

    properties
        UseParallel = false
        Display = 'final'
        FunctionTolerance = 1e-6
        XTolerance = 1e-6
        MaxTime = Inf
        StartPointsToRun = 'all'
        OutputFcn = []
        PlotFcn = []
    end

    methods

        function ms = MultiStart(varargin)
            ms = ferropt.starts.with_settings(ms, varargin);
        end

        function [x, fval, exitflag, output, solutions] = run(ms, problem, starts)
            if nargin < 3
                error('ferropt:arguments', 'Call run(ms, problem, starts). See help MultiStart.');
            end
            Search = ferropt.starts.begin(ms, problem);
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
            Search = ferropt.starts.run_from(Search, points, ...
                                             any(strcmpi(ms.UseParallel, 'always')) || ...
                                             isequal(ms.UseParallel, true));
            [x, fval, exitflag, output, solutions] = ferropt.starts.finish(Search);
        end

    end
end
