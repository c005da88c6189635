function Prob = probAssign(varargin)
    % PROBASSIGN  Define the data of a problem, whose functions mFiles then sets.
    %
    %   Prob = probAssign(optType, x_L, x_U, Name, x_0, fLowBnd, A, b_L, b_U, c_L, c_U, ...
    %                     x_min, x_max, f_opt, x_opt)
    %
    %   optType is a type such as 'uc', 'con', 'cls' or 'glc'. It only sets Prob.probType.
    %
    %   Example:
    %     Prob = mFiles(probAssign('uc', [], [], 'bowl', [1; 2]), @(x) x' * x);
    %     Result = tomRun('ucSolve', Prob);
    %
    %   See also mFiles, conAssign.

    places = {'', 'x_L', 'x_U', 'Name', 'x_0', 'f_Low', 'A', 'b_L', 'b_U', 'c_L', 'c_U', ...
              'x_min', 'x_max', 'f_opt', 'x_opt'};
    Prob = ferropt.assign('probAssign', varargin, 2, places, []);
    Prob.probType = ferropt.problem_type(varargin{1});
end
