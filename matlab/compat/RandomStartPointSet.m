classdef RandomStartPointSet
    % RANDOMSTARTPOINTSET  Starts for MultiStart, drawn within the bounds.
    %
    %   points = RandomStartPointSet('NumStartPoints', 10, 'ArtificialBound', 1000)
    %   list(points, problem) draws a Latin hypercube, seeded from rand, with a row for each start.
    %   ArtificialBound stands in for missing bounds; twice that is the width beyond a single one.
    %
    %   Example:
    %     problem = createOptimProblem('fmincon', 'objective', @cos, 'x0', 3, 'lb', 0, 'ub', 5);
    %     starts = list(RandomStartPointSet('NumStartPoints', 4), problem);
    %
    %   See also MultiStart, CustomStartPointSet.

    properties
        NumStartPoints = 10
        ArtificialBound = 1000
    end

    methods

        function points = RandomStartPointSet(varargin)
            points = ferropt.starts.with_settings(points, varargin);
        end

        function starts = list(points, problem)
            Prob = ferropt.starts.constraints(problem);
            [low, high, reach] = deal(Prob.x_L, Prob.x_U, points.ArtificialBound);
            [has_low, has_high] = deal(low > -1e20, high < 1e20);
            low(~has_low) = -reach;
            low(~has_low & has_high) = high(~has_low & has_high) - 2 * reach;
            high(~has_high) = low(~has_high) + 2 * reach;
            starts = ferropt.gateway('starts', low, high, points.NumStartPoints, rand())';
        end

    end
end
