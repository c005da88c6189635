function Prob = modify_x_U(varargin)
    % MODIFY_X_U  Change the upper bounds.
    %
    %   Prob = modify_x_U(Prob, values) sets all entries, and modify_x_U(Prob, values, indices)
    %   only those.
    %
    %   Example:
    %     Prob = lpAssign([1; 2], [1 1], 0, 4, [0; 0]);
    %     Prob = modify_x_U(Prob, 0.5, 1);
    %
    %   See also modify_x_L, modify_x_0.

    Prob = ferropt.modified('x_U', varargin);
end
