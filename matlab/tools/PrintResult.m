function PrintResult(varargin)
    % PRINTRESULT  Print the result of a solve.
    %
    %   PrintResult(Result, PriLev) prints, by level (default 2):
    %     0   nothing
    %     1   the problem's name, the solver, the objective and how the solve ended
    %     2   also x, the flags, the counts and the errors in the optimality conditions
    %     3   also the multipliers, the gradient and the rows' values
    %     4   also the matrices
    %   Long vectors are cut short below level 4.
    %
    %   Example:
    %     Result = tomRun('auto', lpAssign([1; 2], [1 1], 1, [], [0; 0]));
    %     PrintResult(Result, 3);
    %
    %   See also tomRun.

    [Result, level] = ferropt.padded('PrintResult', varargin, 1);
    if ~(isstruct(Result) && isscalar(Result) && all(isfield(Result, {'ExitText', 'Prob', 'KKT'})))
        error('ferropt:type', 'Result must be the struct that a solver returned.');
    end
    if isempty(level)
        level = 2;
    elseif ~((isnumeric(level) || islogical(level)) && isscalar(level))
        error('ferropt:type', 'PriLev must be one number.');
    end
    if level >= 1
        fprintf('Problem    %s\n', Result.Name);
        fprintf('Solver     %s (%s)\n', Result.Solver, Result.SolverAlgorithm);
        fprintf('f_k        %.15g\n', Result.f_k);
        if isfield(Result.Prob, 'f_opt') && isscalar(Result.Prob.f_opt)
            fprintf('f_opt      %.15g\n', Result.Prob.f_opt);
        end
        fprintf('%s\n', Result.ExitText);
    end
    if level >= 2
        fprintf('ExitFlag   %d, Inform %d\n', Result.ExitFlag, Result.Inform);
        fprintf('Work       %d iterations, %.3f s\n', Result.Iter, Result.REALtime);
        fprintf('KKT        primal %.1e, dual %.1e, gap %.1e\n', ...
                Result.KKT.primal, Result.KKT.dual, Result.KKT.gap);
        print_vectors(Result, {'x_k'}, level);
    end
    if level >= 3
        print_vectors(Result, {'v_k', 'g_k', 'Ax'}, level);
    end
    if level >= 4 && isfield(Result.Prob, 'A') && ~isempty(Result.Prob.A)
        fprintf('A\n');
        disp(Result.Prob.A);
    end
end

function print_vectors(Result, names, level)
    per_line = 6;
    for name = names
        values = Result.(name{1});
        shown = numel(values);
        if level < 4
            shown = min(shown, 5 * per_line);
        end
        label = name{1};
        for first = 1:per_line:shown
            fprintf('%-9s%s\n', label, ...
                    sprintf(' %13.6g', values(first:min(first + per_line - 1, shown))));
            label = '';
        end
        if shown < numel(values)
            fprintf('%-9s ... and %d more\n', '', numel(values) - shown);
        end
    end
end
