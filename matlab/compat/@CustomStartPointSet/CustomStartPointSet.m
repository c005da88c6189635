function points = CustomStartPointSet(varargin)
    % CUSTOMSTARTPOINTSET  Starts for MultiStart, from a matrix with a row for each.
    %
    %   Example:
    %     starts = list(CustomStartPointSet([1 2; 3 4; 5 6]));
    %
    %   See also MultiStart, RandomStartPointSet.

    matrix = ferropt.padded('CustomStartPointSet', varargin, 0);
    values = struct('StartPoints', ...
                    full(ferropt.toolbox.numbers(matrix, 'The matrix of starts')), ...
                    'NumStartPoints', size(matrix, 1), 'StartPointsDimension', size(matrix, 2));
    points = class(struct(), 'CustomStartPointSet', SearchSettings(values, {}));
end
