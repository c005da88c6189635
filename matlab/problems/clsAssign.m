function Prob = clsAssign(varargin)
    % CLSASSIGN  Define a nonlinear least-squares problem: minimise r(x)'r(x)/2.
    %
    %   Prob = clsAssign(r, J, JacPattern, x_L, x_U, Name, x_0, y, t, weightType, weightY, ...
    %                    SepAlg, fLowBnd, A, b_L, b_U, c, dc, ConsPattern, c_L, c_U, ...
    %                    x_min, x_max, f_opt, x_opt, IntVars, VarWeight, fIP, xIP)
    %
    %   r returns the residuals, with the data already subtracted, and J their Jacobian. The
    %   data y and t go to Prob.LS, where r can read them. weightType 1 divides each residual by
    %   |y|, and leaves out those with y = 0; weightType 2 multiplies by weightY, a vector or a
    %   matrix. SepAlg and the last three arguments have no effect. The others are those of
    %   conAssign.
    %
    %   Example:
    %     t = (0:4)';
    %     r = @(x, Prob) x(1) * exp(-x(2) * Prob.LS.t) - Prob.LS.y;
    %     Prob = clsAssign(r, [], [], [], [], 'decay', [1; 1], 3 * exp(-0.7 * t), t);
    %     Result = tomRun('clsSolve', Prob, 1);
    %
    %   See also clsSolve, conAssign.

    rows = ferropt.row_places();
    rows(6) = [];  % There is no d2c.
    places = [{{'FUNCS', 'r'}, {'FUNCS', 'J'}, 'JacPattern', 'x_L', 'x_U', 'Name', 'x_0', ...
               {'LS', 'y'}, {'LS', 't'}, {'LS', 'weightType'}, {'LS', 'weightY'}, ...
               {'LS', 'SepAlg'}, 'f_Low'}, rows, ...
              {'x_min', 'x_max', 'f_opt', 'x_opt', {'MIP', 'IntVars'}, '', '', ''}];
    Prob = ferropt.assign('clsAssign', varargin, 4, places, 6);
end
