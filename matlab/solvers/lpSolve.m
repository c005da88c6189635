function Result = lpSolve(varargin)
    % LPSOLVE  Another name for lpSimplex.
    %
    %   Example:
    %     Result = lpSolve(lpAssign([1; 2], [1 1], 1, [], [0; 0]));
    %
    %   See also lpSimplex.

    Result = ferropt.solve('lpSolve', ferropt.padded('lpSolve', varargin, 1));
end
