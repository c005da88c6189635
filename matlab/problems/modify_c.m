function Prob = modify_c(varargin)
    % MODIFY_C  Change the linear cost.
    %
    %   Prob = modify_c(Prob, values) sets all entries, and modify_c(Prob, values, indices)
    %   only those.
    %
    %   Example:
    %     Prob = lpAssign([1; 2], [1 1], 0, 4, [0; 0]);
    %     Prob = modify_c(Prob, 0.5, 1);
    %
    %   See also modify_x_0.

    Prob = ferropt.modified('c', varargin);
end
