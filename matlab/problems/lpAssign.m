function Prob = lpAssign(varargin)
    % LPASSIGN  Define a linear program.
    %
    %   minimise c'x   subject to   b_L <= A*x <= b_U,   x_L <= x <= x_U
    %
    %   Prob = lpAssign(c, A, b_L, b_U, x_L, x_U, x_0, Name, ...
    %                   setupFile, nProblem, fLowBnd, x_min, x_max, f_opt, x_opt)
    %
    %   Only c is required. [] stands for any argument, and means "no bound" for a bound,
    %   as do -Inf, Inf and magnitudes from 1e20. Equal bounds make an equation or fix a
    %   variable. Vectors may be rows or columns, and all data may be sparse, logical,
    %   single or integer. The arguments after Name are kept for printouts, or ignored.
    %
    %   To maximise, set Prob.ObjSense = -1. Prob.ObjConstant is added to the objective.
    %
    %   Example:
    %     Prob = lpAssign([-3; -5], [1 0; 0 2; 3 2], [], [4; 12; 18], [0; 0]);
    %     Result = tomRun('ipm_pc_chol', Prob, 1);
    %
    %   See also tomRun, load_problem, ProbDef.

    places = {{'QP', 'c'}, 'A', 'b_L', 'b_U', 'x_L', 'x_U', 'x_0', 'Name', '', '', 'f_Low', ...
              'x_min', 'x_max', 'f_opt', 'x_opt'};
    Prob = ferropt.assign('lpAssign', varargin, 1, places, 8);
end
