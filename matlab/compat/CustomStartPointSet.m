classdef CustomStartPointSet
    % CUSTOMSTARTPOINTSET  Starts for MultiStart, from a matrix with a row for each.
    %
    %   Example:
    %     starts = list(CustomStartPointSet([1 2; 3 4; 5 6]));
    %
    %   See also MultiStart, RandomStartPointSet.

    properties (SetAccess = private)
        NumStartPoints
        StartPointsDimension
        StartPoints
    end

    methods

        function points = CustomStartPointSet(matrix)
            points.StartPoints = full(ferropt.toolbox.numbers(matrix, 'The matrix of starts'));
            points.NumStartPoints = size(matrix, 1);
            points.StartPointsDimension = size(matrix, 2);
        end

        function starts = list(points, ~)
            starts = points.StartPoints;
        end

    end
end
