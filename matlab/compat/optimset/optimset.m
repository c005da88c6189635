function options = optimset(varargin)
    % OPTIMSET  Options by their old names, with a field for every name.
    %
    %   options = optimset(Name, Value, ...)
    %   options = optimset(old, Name, Value, ...)
    %   options = optimset(old, new)    takes the fields of new that are not empty
    %   options = optimset(solver)      gives that solver's defaults
    %
    %   A Name may be in any case, and shortened while it stays unique. The names of Octave's own
    %   functions and packages are known too. Any other is kept, with a warning unless it is a
    %   name of optimoptions. ferropt_setup('compat') adds this function, except in a MATLAB that
    %   has the Optimization Toolbox.
    %
    %   See also optimget, optimoptions, fmincon.

    persistent blank
    if isempty(blank)
        names = ferropt.toolbox.optimset_names();
        blank = cell2struct(cell(size(names)), names, 1);
    end
    if nargin == 0 && nargout == 0
        names = fieldnames(blank);
        fprintf('  %s\n', names{:});
        return
    elseif nargin == 1 && (ischar(varargin{1}) || isstring(varargin{1}) || ...
                           isa(varargin{1}, 'function_handle'))
        varargin{1} = feval(ferropt.handle(varargin{1}, 'The solver'), 'defaults');
    end
    for k = reshape(find(cellfun('isclass', varargin, 'SolverOptions')), 1, [])
        varargin{k} = ferropt.toolbox.by_old_names(varargin{k});
    end
    [sources, pairs] = ferropt.toolbox.option_arguments(varargin);
    options = blank;
    for source = sources
        [names, values] = deal(fieldnames(source{1}), struct2cell(source{1}));
        is_new = ~isfield(options, names) & ~strcmp(names, 'SolverName');
        for k = find(is_new | (~cellfun('isempty', values) & isfield(options, names)))'
            options.(full_name(options, names{k}, false)) = values{k};
        end
    end
    for pair = pairs
        options.(full_name(options, pair{1}, true)) = pair{2};
    end
end

function name = full_name(options, name, is_typed)
    if isfield(options, name)
        return
    end
    known = [fieldnames(options); ferropt.toolbox.option_names()];
    if is_typed && ~any(strcmpi(name, known)) && ferropt.is_octave()
        known = [known; reshape(feval('__all_opts__'), [], 1)];
    end
    matches = known(find(strcmpi(name, known), 1));
    if isempty(matches) && is_typed
        matches = unique(known(strncmpi(name, known, max(1, numel(name)))));
        own = matches(isfield(options, matches));
        matches = [own; matches(1:end * isempty(own))];
    end
    if numel(matches) > 1
        error('ferropt:option', '''%s'' may mean any of %s.', name, strjoin(matches', ', '));
    elseif ~isempty(matches)
        name = matches{1};
    elseif is_typed && ~is_registering()
        warning('ferropt:option', 'No function is known to have the option ''%s''.', name);
    end
end

function answer = is_registering()
    % Octave learns the options of a function by asking for its defaults, which it builds here.
    callers = dbstack();
    answer = any(strcmp({callers.name}, '__all_opts__'));
end
