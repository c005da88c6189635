function Prob = add_A(varargin)
    % ADD_A  Append linear rows.
    %
    %   Prob = add_A(Prob, A, b_L, b_U)
    %
    %   Example:
    %     Prob = lpAssign([1; 2], [1 1; 1 0], [1; 0], [], [0; 0]);
    %     Prob = add_A(Prob, [0 1], 1, []);
    %
    %   See also replace_A, keep_A, remove_A.

    [Prob, A, b_L, b_U] = ferropt.padded('add_A', varargin, 2);
    Prob = ProbCheck(Prob);
    Prob = ferropt.with_rows(Prob, 1:Prob.mLin, A, b_L, b_U);
end
