function [A, b, kept, consistent] = uptrifullrank(varargin)
    % UPTRIFULLRANK  Drop the dependent rows of A*x = b.
    %
    %   [A, b, kept] = uptrifullrank(A, b) returns rows of the system that have full row
    %   rank and the same solutions; kept holds their indices. The rank comes from a sparse
    %   LU factorisation, but the rows themselves are unchanged, and so stay sparse.
    %   b may be left out.
    %
    %   Rows that contradict the others are an error, unless you ask for a fourth output:
    %   [A, b, kept, consistent] drops them too, and sets consistent to false.
    %
    %   Example:
    %     [A, b] = uptrifullrank([1 1 0; 0 1 1; 1 2 1], [1; 2; 3]);
    %
    %   See also prepare_problem.

    [A, b] = ferropt.padded('uptrifullrank', varargin, 1);
    if isempty(b)
        b = zeros(size(A, 1), 1);
    end
    Prob = ferropt.standard_form(A, b, zeros(size(A, 2), 1));
    dependent = ferropt.gateway('dependent_rows', ferropt.portable(Prob));
    consistent = isempty(dependent.contradictory);
    if ~consistent && nargout < 4
        error('ferropt:infeasible', 'A*x = b has no solution: row %d contradicts the others.', ...
              dependent.contradictory(1));
    end
    kept = (1:Prob.mLin)';
    kept([dependent.redundant; dependent.contradictory]) = [];
    A = Prob.A(kept, :);
    b = Prob.b_L(kept);
end
