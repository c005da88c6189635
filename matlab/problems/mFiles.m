function Prob = mFiles(varargin)
    % MFILES  Set the functions of a problem.
    %
    %   Prob = mFiles(Prob, f, g, H, c, dc, d2c, r, J). Those that are left off become empty.
    %
    %   Example:
    %     Prob = mFiles(probAssign('uc', [], [], 'bowl', [1; 2]), @(x) x' * x, @(x) 2 * x);
    %
    %   See also probAssign, conAssign.

    names = {'f', 'g', 'H', 'c', 'dc', 'd2c', 'r', 'J'};
    functions = cell(size(names));
    [Prob, functions{:}] = ferropt.padded('mFiles', varargin, 2);
    Prob = ProbCheck(Prob);
    Prob.FUNCS = cell2struct(functions, names, 2);
end
