function Prob = remove_A(varargin)
    % REMOVE_A  Remove linear rows, given by numbers or flags.
    %
    %   Prob = remove_A(Prob, rows)
    %
    %   Example:
    %     Prob = lpAssign([1; 2], [1 1; 1 0], [1; 0], [], [0; 0]);
    %     Prob = remove_A(Prob, 2);
    %
    %   See also add_A, replace_A, keep_A.

    [Prob, rows] = ferropt.padded('remove_A', varargin, 2);
    Prob = ProbCheck(Prob);
    if islogical(rows)
        rows = find(rows);
    end
    Prob = ferropt.with_rows(Prob, setxor(1:Prob.mLin, rows(:)'), [], [], []);
end
