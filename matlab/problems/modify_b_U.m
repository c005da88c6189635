function Prob = modify_b_U(varargin)
    % MODIFY_B_U  Change the upper bounds of the linear rows.
    %
    %   Prob = modify_b_U(Prob, values) sets all entries, and modify_b_U(Prob, values, indices)
    %   only those.
    %
    %   Example:
    %     Prob = lpAssign([1; 2], [1 1], 0, 4, [0; 0]);
    %     Prob = modify_b_U(Prob, 0.5, 1);
    %
    %   See also modify_b_L.

    Prob = ferropt.modified('b_U', varargin);
end
