function points = RandomStartPointSet(varargin)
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

    defaults = struct('NumStartPoints', 10, 'ArtificialBound', 1000);
    points = class(struct(), 'RandomStartPointSet', SearchSettings(defaults, varargin));
end
