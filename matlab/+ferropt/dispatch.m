function Result = dispatch(solver, Prob, varargin)
    % Runs any solver that tomRun lists. Further arguments go to the user's functions, after Prob.

    switch lower(solver)
        case {'multimin', 'oqnlp'}
            Result = multiMin(Prob);
        case {'infsolve', 'inflinsolve', 'goalsolve', 'l1solve', 'l1linsolve', 'linratsolve'}
            Result = ferropt.lifting.reformulation(solver, Prob, varargin);
        case 'knitro'
            Result = knitro(Prob, varargin);
        otherwise
            Result = ferropt.solve(solver, Prob, varargin{:});
    end
end

function Result = knitro(Prob, extras)
    given = ferropt.field(ferropt.field(Prob, 'KNITRO'), 'options');
    option = @(name) ferropt.field(given, name, lower(name));
    if ~isequal(option('MSENABLE'), 1) || ~isempty(extras)
        Result = ferropt.solve('knitro', Prob, extras{:});
        return
    end
    Started = Prob;
    Started.GO.localSolver = 'knitro';
    Started.GO.MaxCPU = min(nonzeros([option('MSMAXTIMECPU'), option('MSMAXTIMEREAL'), Inf]));
    % KNITRO's default number of starts.
    count = [nonzeros(option('MSMAXSOLVES')), min(200, 10 * getfield(ProbCheck(Prob), 'N'))];
    Result = multiMin(Started, count(1));
    Result.Solver = 'knitro (Ferropt''s own implementation)';
    Result.Prob = setfield(Prob, 'optParam', Result.Prob.optParam);
end
