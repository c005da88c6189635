function Prob = keep_A(varargin)
    % KEEP_A  Keep only some linear rows, given by numbers or flags.
    %
    %   Prob = keep_A(Prob, rows)
    %
    %   Example:
    %     Prob = lpAssign([1; 2], [1 1; 1 0], [1; 0], [], [0; 0]);
    %     Prob = keep_A(Prob, 1);
    %
    %   See also add_A, replace_A, remove_A.

    [Prob, rows] = ferropt.padded('keep_A', varargin, 2);
    Prob = ProbCheck(Prob);
    if islogical(rows)
        rows = find(rows);
    end
    Prob = ferropt.with_rows(Prob, rows(:)', [], [], []);
end
