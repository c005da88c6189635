function Solver = GetSolver(varargin)
    % GETSOLVER  The name of the default solver for a type of problem.
    %
    %   Solver = GetSolver(type, LargeScale, flag) is 'glcDirect' for 'glb' and 'glc', and 'auto'
    %   for the other types, such as 'lp', 'qp' and 'con'. The last two arguments have no effect.
    %
    %   Example:
    %     Result = tomRun(GetSolver('lp'), lpAssign([1; 2], [1 1], 1, [], [0; 0]));
    %
    %   See also tomRun.

    [type, ~, ~] = ferropt.padded('GetSolver', varargin, 1);
    [~, ~, is_global] = ferropt.problem_type(type);
    names = {'auto', 'glcDirect'};
    Solver = names{1 + is_global};
end
