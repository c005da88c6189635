function Prob = modify_x_0(varargin)
    % MODIFY_X_0  Change the starting point.
    %
    %   Prob = modify_x_0(Prob, values) sets all entries, and modify_x_0(Prob, values, indices)
    %   only those.
    %
    %   Example:
    %     Prob = lpAssign([1; 2], [1 1], 0, 4, [0; 0]);
    %     Prob = modify_x_0(Prob, 0.5, 1);
    %
    %   See also modify_x_L, modify_x_U.

    Prob = ferropt.modified('x_0', varargin);
end
