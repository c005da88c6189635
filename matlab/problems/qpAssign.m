function Prob = qpAssign(varargin)
    % QPASSIGN  Define a quadratic program.
    %
    %   minimise x'Fx/2 + c'x   subject to   b_L <= A*x <= b_U,   x_L <= x <= x_U
    %
    %   Prob = qpAssign(F, c, A, b_L, b_U, x_L, x_U, x_0, Name, ...
    %                   setupFile, nProblem, fLowBnd, x_min, x_max, f_opt, x_opt)
    %
    %   Only F is required; the other arguments are those of lpAssign. F may be singular or
    %   indefinite. If it is not symmetric, the solvers use (F + F')/2 and warn. If it is
    %   indefinite, they find a local minimum, and x_0 decides which.
    %
    %   Example:
    %     Prob = qpAssign([2 0; 0 2], [-2; -5], [1 2], [], 4, [0; 0]);
    %     Result = tomRun('qpSolve', Prob, 1);
    %
    %   See also qpSolve, lpAssign, tomRun.

    places = {{'QP', 'F'}, {'QP', 'c'}, 'A', 'b_L', 'b_U', 'x_L', 'x_U', 'x_0', 'Name', '', '', ...
              'f_Low', 'x_min', 'x_max', 'f_opt', 'x_opt'};
    Prob = ferropt.assign('qpAssign', varargin, 1, places, 2);
    if isempty(Prob.QP.F)
        Prob.probType = 8;
    end
end
