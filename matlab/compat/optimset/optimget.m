function value = optimget(options, name, default, mode)
    % OPTIMGET  An option from a struct of optimset's.
    %
    %   value = optimget(options, Name)
    %   value = optimget(options, Name, default)    gives default if the option is empty
    %
    %   Name may be in any case, and shortened while it stays unique.
    %
    %   See also optimset.

    if nargin < 2
        error('ferropt:arguments', 'Call optimget(options, Name, default).');
    elseif nargin < 3
        default = [];
    elseif nargin == 4 && strcmp(mode, 'fast')
        % MATLAB's own solvers pass the exact name, and a struct of their defaults.
        default = ferropt.field(default, name);
    end
    if isobject(options)
        options = by_both_names(ferropt.toolbox.from_object(options));
    end
    name = char(name);
    if isstruct(options) && ~isfield(options, name)
        names = fieldnames(options);
        matches = names(strcmpi(name, names));
        if isempty(matches) && ~any(strcmpi(name, ferropt.toolbox.optimset_names()))
            matches = names(strncmpi(name, names, max(1, numel(name))));
        end
        if isscalar(matches)
            name = matches{1};
        end
    end
    value = ferropt.field(options, name);
    if isempty(value)
        value = default;
    end
end

function options = by_both_names(options)
    [new, old] = ferropt.toolbox.option_names();
    for k = find(isfield(options, new) & ~cellfun('isempty', old))'
        options.(old{k}) = options.(new{k});
        if islogical(options.(old{k})) && ~strcmp(old{k}, new{k})
            words = {'off', 'on'};
            options.(old{k}) = words{1 + options.(old{k})};
        end
    end
end
