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
        [options, name] = deal(ferropt.toolbox.by_old_names(options), char(name));
        [new, old] = ferropt.toolbox.option_names();
        name = [old(strcmpi(name, new) & isfield(options, old)); {name}];
        name = name{1};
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
