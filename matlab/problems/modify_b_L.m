function Prob = modify_b_L(varargin)
    % MODIFY_B_L  Change the lower bounds of the linear rows.
    %
    %   Prob = modify_b_L(Prob, values) sets all entries, and modify_b_L(Prob, values, indices)
    %   only those.
    %
    %   Example:
    %     Prob = lpAssign([1; 2], [1 1], 0, 4, [0; 0]);
    %     Prob = modify_b_L(Prob, 0.5, 1);
    %
    %   See also modify_b_U.

    Prob = ferropt.modified('b_L', varargin);
end
