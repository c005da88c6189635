function Prob = WarmDefSOL(varargin)
    % WARMDEFSOL  Make the next solve start where an earlier one ended.
    %
    %   Prob = WarmDefSOL(Solver, Prob, Result) sets Prob.WarmStart to 1 and copies
    %   Result.SOL.xs, hs and nS to Prob.SOL, and the multipliers to Prob.DUNDEE.lam. The data
    %   may change between the solves, but not the numbers of variables and rows. Solver is
    %   accepted for compatibility: any solver's Result will do for any other. Interior methods
    %   ignore a warm start.
    %
    %   Example:
    %     Prob = lpAssign([-3; -5], [1 0; 0 2; 3 2], [], [4; 12; 18], [0; 0]);
    %     Result = tomRun('lpSimplex', Prob);
    %     Prob = WarmDefSOL('lpSimplex', Prob, Result);
    %     Prob.QP.c(1) = -4;
    %     Result = tomRun('lpSimplex', Prob);
    %
    %   See also lpSimplex, qpSolve.

    [~, Prob, Result] = ferropt.padded('WarmDefSOL', varargin, 3);
    if ~(isstruct(Prob) && isfield(Result, 'SOL') && all(isfield(Result.SOL, {'xs', 'hs', 'nS'})))
        error('ferropt:type', 'Call WarmDefSOL(Solver, Prob, Result) with a solver''s Result.');
    end
    names = {'xs', 'hs', 'nS'};
    for name = names(isfield(Result.SOL, names))
        Prob.SOL.(name{1}) = Result.SOL.(name{1});
    end
    if isfield(Result, 'v_k')
        Prob.DUNDEE.lam = Result.v_k;
    end
    Prob.WarmStart = 1;
end
