function Prob = replace_A(varargin)
    % REPLACE_A  Replace all linear rows.
    %
    %   Prob = replace_A(Prob, A, b_L, b_U)
    %
    %   Example:
    %     Prob = lpAssign([1; 2], [1 1; 1 0], [1; 0], [], [0; 0]);
    %     Prob = replace_A(Prob, [0 1], 1, []);
    %
    %   See also add_A, keep_A, remove_A.

    [Prob, A, b_L, b_U] = ferropt.padded('replace_A', varargin, 2);
    Prob = ProbCheck(Prob);
    Prob = ferropt.with_rows(Prob, [], A, b_L, b_U);
end
