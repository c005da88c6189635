function options = optimoptions(solver, varargin)
    % OPTIMOPTIONS  Options for linprog, quadprog, lsqlin, fmincon, fminunc and lsqnonlin.
    %
    %   options = optimoptions(solver, Name, Value, ...)
    %   options = optimoptions(old, Name, Value, ...)
    %   options = optimoptions(solver, old, Name, Value, ...)    keeps what applies to solver
    %
    %   solver is a name or a handle. A Name may be old (MaxIter) or new (MaxIterations), in any
    %   case, and shortened while it stays unique. The result is a struct, whose fields you may
    %   assign. An empty one has its default. docs/from-the-toolbox.md says which have an effect.
    %   For other solvers, the optimoptions that this one hides is called, if there is one.
    %
    %   Example:
    %     options = optimoptions('fmincon', 'Display', 'off', 'MaxIterations', 50);
    %     options.OptimalityTolerance = 1e-8;
    %     x = fmincon(@(x) (x - 3)^2, 0, 1, 2, [], [], [], [], [], options);
    %
    %   See also fmincon, linprog, quadprog.

    if nargin == 0
        error('ferropt:arguments', 'optimoptions needs the name of a solver, such as ''fmincon''.');
    end
    given = [{solver}, varargin];
    [solver, varargin] = solver_and_rest(given{:});
    own = {'linprog', 'quadprog', 'lsqlin', 'fmincon', 'fminunc', 'lsqnonlin'};
    original = getappdata(0, 'ferropt_original_optimoptions');
    if ~isempty(original) && ~any(strcmp(solver, own))
        options = original(given{:});
        return
    end
    [new, old] = ferropt.toolbox.option_names(solver);
    options = cell2struct(cell(size(new)), new, 1);
    options.Algorithm = 'auto';
    options.Display = 'final';
    % It is the last field, which tells those that are assigned later.
    options.SolverName = solver;
    if ~isempty(varargin) && isobject(varargin{1})
        varargin{1} = ferropt.toolbox.from_object(varargin{1});
    end
    if ~isempty(varargin) && isstruct(varargin{1}) && isscalar(varargin{1})
        options = inherited(options, varargin{1}, new, old);
        varargin(1) = [];
    end
    if mod(numel(varargin), 2) == 1
        error('ferropt:arguments', 'Options come in pairs of a name and a value.');
    end
    for k = 1:2:numel(varargin)
        name = ferropt.text(varargin{k}, 'The name of an option');
        options.(ferropt.toolbox.option_name(solver, name)) = varargin{k + 1};
    end
    ferropt.toolbox.settings(solver, options);
end

function [solver, rest] = solver_and_rest(first, varargin)
    % Old options in the first place name their solver, and stay among the rest.
    [solver, rest] = deal('', [{first}, varargin]);
    if isobject(first)
        [~, solver] = ferropt.toolbox.from_object(first);
    elseif isstruct(first) && isscalar(first) && isfield(first, 'SolverName')
        solver = first.SolverName;
    end
    if isempty(solver)
        [solver, rest] = deal(first, varargin);
    end
    if isa(solver, 'function_handle')
        solver = regexprep(func2str(solver), '^@', '');
    end
    solver = lower(ferropt.text(solver, 'The solver'));
end

function options = inherited(options, source, new, old)
    for name = fieldnames(source)'
        own = new(strcmpi(name{1}, new) | strcmpi(name{1}, old));
        if ~isempty(own) && ~isempty(source.(name{1}))
            options.(own{1}) = source.(name{1});
        end
    end
end
