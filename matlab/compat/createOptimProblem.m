function problem = createOptimProblem(solver, varargin)
    % CREATEOPTIMPROBLEM  A problem struct for MultiStart, GlobalSearch or its solver itself.
    %
    %   problem = createOptimProblem(solver, Name, Value, ...)
    %
    %   solver is 'fmincon', 'fminunc', 'lsqnonlin' or 'lsqcurvefit'. The names are objective, x0,
    %   xdata, ydata, Aineq, bineq, Aeq, beq, lb, ub, nonlcon and options, as far as it takes them.
    %
    %   Example:
    %     problem = createOptimProblem('fmincon', 'objective', @cos, 'x0', 3, 'lb', 0, 'ub', 5);
    %     x = fmincon(problem);
    %
    %   See also MultiStart, GlobalSearch.

    rows = {'Aineq', 'bineq', 'Aeq', 'beq', 'lb', 'ub', 'nonlcon'};
    own = struct('fmincon', {rows}, 'fminunc', {{}}, 'lsqnonlin', {rows}, ...
                 'lsqcurvefit', {[{'xdata', 'ydata'}, rows]});
    if nargin == 0 || ~isfield(own, lower(ferropt.text(solver, 'The solver')))
        error('ferropt:solver', 'The solver must be one of %s.', strjoin(fieldnames(own)', ', '));
    end
    solver = lower(char(solver));
    names = [{'objective', 'x0'}, own.(solver)];
    problem = cell2struct(cell(size(names)), names, 2);
    [problem.solver, problem.options] = deal(solver, optimoptions(solver));
    problem = ferropt.starts.with_settings(problem, varargin);
end
