function Prob = glcAssign(varargin)
    % GLCASSIGN  Define a problem for a global search without derivatives.
    %
    %   Prob = glcAssign(f, x_L, x_U, Name, A, b_L, b_U, c, c_L, c_U, x_0, IntVars, VarWeight, ...
    %                    fIP, xIP, fLowBnd, x_min, x_max, f_opt, x_opt)
    %
    %   The older form, with setupFile, nProblem, IntVars, VarWeight, KNAPSACK, fIP and xIP after
    %   x_0, is taken if there are more than 20 arguments. Global solvers need finite bounds, and
    %   ignore x_0; local solvers take the problem too. Integer variables are refused by all.
    %
    %   Example:
    %     Prob = glcAssign(@(x) cos(3 * x) + x^2 / 10, -4, 5, 'wells');
    %     Prob.optParam.MaxFunc = 500;
    %     Result = tomRun('glcDirect', Prob, 1);
    %
    %   See also glcDirect, conAssign, multiMin.

    integers = {{'MIP', 'IntVars'}, '', '', ''};
    if nargin > 20
        integers = [{'', ''}, integers, {''}];
    end
    places = [{{'FUNCS', 'f'}, 'x_L', 'x_U', 'Name', 'A', 'b_L', 'b_U', {'FUNCS', 'c'}, 'c_L', ...
               'c_U', 'x_0'}, integers, {'f_Low', 'x_min', 'x_max', 'f_opt', 'x_opt'}];
    Prob = ferropt.assign('glcAssign', varargin, 3, places, 10);
end
