function Result = tomRun(solver, varargin)
    % TOMRUN  Solve a problem with a named solver.
    %
    %   Result = tomRun(Solver, Prob)
    %   Result = tomRun(Solver, Prob, PriLev)       prints the result through PrintResult
    %   Result = tomRun(Solver, Prob, PriLev, ask)
    %   Result = tomRun(Solver, Prob, [], PriLev)
    %   Result = tomRun(Solver, [], [], Prob, PriLev, ask)
    %   tomRun                                      lists the solvers
    %   tomRun(probType)                            lists those for a type, such as 'lp' or 'glc'
    %
    %   Case does not matter in Solver. 'auto' or [] picks the default for the problem's
    %   class. PriLev defaults to Prob.PriLev, and ask is ignored. For the solver's own log
    %   set Prob.PriLevOpt to 1 (summary) or 2 (a line for each iteration).
    %
    %   Main fields of Result:
    %     x_k, f_k      the best point, and the objective there
    %     ExitFlag      0 optimal, 1 limit reached, 2 unbounded, 3 inaccurate, 4 infeasible
    %     ExitText      the same as a sentence
    %     Status        the same as one word, for scripts
    %     v_k           multipliers [bounds; rows], with g_k = v_k(1:n) + A' * v_k(n+1:end)
    %     KKT           primal, dual and gap errors on the original problem, and their scales;
    %                   KKT.obstacle is 'noise' or 'kink' where that caused ExitFlag 3
    %     Certificate   the ray that proves ExitFlag 2 or 4
    %     History       the iteration log as arrays
    %
    %   Example:
    %     Prob = lpAssign([-3; -5], [1 0; 0 2; 3 2], [], [4; 12; 18], [0; 0]);
    %     Result = tomRun('ipm_pc_chol', Prob, 1);
    %
    %   See also lpAssign, load_problem, ferropt_options, PrintResult.

    if nargin == 1 && isstruct(solver)
        error('ferropt:arguments', 'The solver''s name comes first: tomRun(''auto'', Prob).');
    elseif nargin <= 1
        solvers = ferropt.solvers();
        if nargin == 1 && ~isempty(solver)
            [~, class, is_global] = ferropt.problem_type(solver);
            solvers = solvers([solvers.class] >= class & [solvers.is_global] == is_global);
        end
        if nargout > 0
            Result = {solvers.name}';
        else
            listing = [{solvers.name}; {solvers.purpose}];
            fprintf('  %-14s %s\n', listing{:});
        end
        return
    end
    if nargin == 2
        Prob = varargin{1};
        print_level = [];
    else
        [Prob, print_level] = read_arguments(varargin);
    end
    if ~ischar(solver)
        solver = ferropt.text(solver, 'The solver''s name');
    end
    if isempty(print_level)
        % This is many times as fast as isfield.
        try
            print_level = Prob.PriLev;
        catch
            print_level = 0;
        end
    end
    if ~(isnumeric(print_level) || islogical(print_level)) || numel(print_level) > 1
        error('ferropt:type', 'PriLev must be one number.');
    end
    Result = ferropt.dispatch(solver, Prob);
    if print_level ~= 0
        PrintResult(Result, print_level);
    end
end

function [Prob, print_level] = read_arguments(given)
    if numel(given) >= 3 && isempty(given{1}) && isempty(given{2})
        given = given(3:end);
    elseif numel(given) >= 2 && ~isstruct(given{1})
        error('ferropt:arguments', ...
              ['The second argument must be a problem struct. Ferropt has no problem library: ' ...
               'make one with lpAssign or load_problem.']);
    end
    if numel(given) > 3
        error('ferropt:arguments', 'Too many arguments. See help tomRun.');
    end
    given(end + 1:3) = {[]};
    [Prob, print_level] = given{1:2};
    % Up to TOMLAB 4.4, ask came before PriLev.
    if isempty(print_level)
        print_level = given{3};
    end
end
