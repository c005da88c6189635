classdef GlobalSearch
    % GLOBALSEARCH  Run fmincon from promising points, as in the Global Optimization Toolbox.
    %
    %   gs = GlobalSearch(Name, Value, ...) or GlobalSearch(old, Name, Value, ...)
    %   [x, fval, exitflag, output, solutions] = run(gs, problem)
    %
    %   The solver runs from x0, and from the best of NumStageOnePoints trial points. Of the other
    %   trial points it takes those that pass the merit and distance filters of Ugray and others
    %   (2007). The trial points are a Latin hypercube seeded from rand, not a scatter search. The
    %   outputs are those of MultiStart.
    %
    %   Example:
    %     problem = createOptimProblem('fmincon', 'objective', @(x) cos(3 * x) + x^2 / 10, ...
    %                                  'x0', 3, 'lb', -4, 'ub', 4);
    %     [x, fval] = run(GlobalSearch('Display', 'off', 'NumTrialPoints', 300), problem);
    %
    %   See also MultiStart, createOptimProblem, glcDirect.

    properties
        NumTrialPoints = 1000
        NumStageOnePoints = 200
        BasinRadiusFactor = 0.2
        DistanceThresholdFactor = 0.75
        MaxWaitCycle = 20
        PenaltyThresholdFactor = 0.2
        Display = 'final'
        FunctionTolerance = 1e-6
        XTolerance = 1e-6
        MaxTime = Inf
        StartPointsToRun = 'all'
        OutputFcn = []
        PlotFcn = []
    end

    methods

        function gs = GlobalSearch(varargin)
            gs = ferropt.starts.with_settings(gs, varargin);
        end

        function [x, fval, exitflag, output, solutions] = run(gs, problem)
            if nargin < 2 || ~strcmp(ferropt.field(problem, 'solver'), 'fmincon')
                error('ferropt:solver', 'GlobalSearch needs a problem for fmincon.');
            end
            Search = ferropt.starts.begin(gs, problem);
            trials = RandomStartPointSet('NumStartPoints', gs.NumTrialPoints, 'ArtificialBound', ...
                                         1e4);
            Search = ferropt.starts.filtered(Search, ferropt.starts.to_run(Search, ...
                                                                           list(trials, problem)'));
            [x, fval, exitflag, output, solutions] = ferropt.starts.finish(Search);
        end

    end
end
