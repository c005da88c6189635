function Result = lpSimplex(varargin)
    % LPSIMPLEX  The simplex method for linear programs.
    %
    %   Result = lpSimplex(Prob) returns a vertex, and its basis in Result.SOL.hs: for each
    %   variable and then each row, 0 at the lower bound, 1 at the upper bound, 2 between
    %   them, 3 basic. WarmDefSOL starts the next solve from it.
    %
    %   This is Ferropt's own implementation: the primal method with steepest-edge pricing.
    %
    %   Example:
    %     Result = lpSimplex(lpAssign([-3; -5], [1 0; 0 2; 3 2], [], [4; 12; 18], [0; 0]));
    %
    %   See also WarmDefSOL, ipm_pc_chol, tomRun.

    Result = ferropt.solve('lpSimplex', ferropt.padded('lpSimplex', varargin, 1));
end
