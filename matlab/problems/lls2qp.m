function Prob = lls2qp(varargin)
    % LLS2QP  Restate a linear least-squares problem as a quadratic program.
    %
    %   Prob = lls2qp(Prob) or lls2qp(Prob, IntVars) forms C'C and C'y, and keeps the constant, so
    %   that f_k is the same. That squares the condition; the solvers take a problem from llsAssign
    %   without it. Integer variables are kept in Prob.MIP.IntVars, which solvers refuse.
    %
    %   Example:
    %     Result = tomRun('qpSolve', lls2qp(llsAssign([1 0; 0 1; 1 1], [1; 1; 3])));
    %
    %   See also llsAssign, qpAssign.

    [Prob, integers] = ferropt.padded('lls2qp', varargin, 1);
    if ~ferropt.lifting.is_linear_fit(Prob)
        error('ferropt:type', 'lls2qp needs a problem from llsAssign.');
    end
    Prob = ProbCheck(Prob);
    F = ferropt.lifting.residuals(Prob, {}, false);
    [Prob.QP.F, Prob.QP.c] = deal(F.C' * F.C, -F.C' * F.y);
    Prob.ObjConstant = Prob.ObjConstant + F.y' * F.y / 2;
    [Prob.FUNCS.r, Prob.FUNCS.J, Prob.LS.C] = deal([]);
    Prob.probType = ferropt.problem_type('qp');
    if ~isempty(integers)
        Prob.MIP.IntVars = integers;
    end
end
