function options = optimoptions(solver, varargin)
    % OPTIMOPTIONS  Options for fmincon and the other functions of the Optimization Toolbox.
    %
    %   options = optimoptions(solver, Name, Value, ...)
    %   options = optimoptions(old, Name, Value, ...)
    %   options = optimoptions(solver, old, Name, Value, ...)    keeps what applies to solver
    %
    %   solver is a name or a handle. A Name may be old (MaxIter) or new (MaxIterations), in any
    %   case, and shortened while it stays unique. The result is used as a struct is, and the last
    %   setting of an option holds. docs/from-the-toolbox.md says which have an effect.
    %
    %   An option that is not set shows its default. For the limits on iterations and evaluations
    %   that is the Toolbox's number, but only a limit that you set ends a solve so early.
    %
    %   For a solver that Ferropt lacks, such as ga, the optimoptions that this one hides is
    %   called. If there is none, any options are kept as they are given.
    %
    %   Example:
    %     options = optimoptions('fmincon', 'Display', 'off', 'MaxIterations', 50);
    %     options.OptimalityTolerance = 1e-8;
    %     x = fmincon(@(x) (x - 3)^2, 0, 1, 2, [], [], [], [], [], options);
    %
    %   See also optimset, fmincon, linprog, quadprog.

    if nargin == 0
        error('ferropt:arguments', 'optimoptions needs the name of a solver, such as ''fmincon''.');
    end
    given = [{solver}, varargin];
    [solver, rest] = solver_and_rest(given{:});
    [new, old] = ferropt.toolbox.option_names(solver);
    original = getappdata(0, 'ferropt_original_optimoptions');
    if isempty(new) && ~isempty(original)
        options = original(given{:});
        return
    end
    [sources, pairs] = ferropt.toolbox.option_arguments(rest);
    inherited = cell(2, 0);
    for source = sources
        entries = [fieldnames(source{1}), struct2cell(source{1})]';
        applies = isempty(new) | ismember(lower(entries(1, :)), lower([new; old]));
        inherited = [inherited, entries(:, applies & ~cellfun('isempty', entries(2, :)))]; %#ok
    end
    options = SolverOptions(solver);
    for pair = [inherited, pairs]
        options = subsasgn(options, struct('type', '.', 'subs', pair{1}), pair{2});
    end
end

function [solver, rest] = solver_and_rest(first, varargin)
    % Old options in the first place name their solver, and stay among the rest.
    [~, solver] = ferropt.toolbox.from_object(first);
    rest = [{first}, varargin];
    if isempty(solver)
        [solver, rest] = deal(first, varargin);
    end
    if isa(solver, 'function_handle')
        solver = regexprep(func2str(solver), '^@', '');
    end
    solver = lower(ferropt.text(solver, 'The solver'));
end
