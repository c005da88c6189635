function Prob = modify_x_L(varargin)
    % MODIFY_X_L  Change the lower bounds.
    %
    %   Prob = modify_x_L(Prob, values) sets all entries, and modify_x_L(Prob, values, indices)
    %   only those.
    %
    %   Example:
    %     Prob = lpAssign([1; 2], [1 1], 0, 4, [0; 0]);
    %     Prob = modify_x_L(Prob, 0.5, 1);
    %
    %   See also modify_x_U, modify_x_0.

    Prob = ferropt.modified('x_L', varargin);
end
