function value = optimget(options, name, default, mode)
    % OPTIMGET  An option from a struct of optimset's.
    %
    %   value = optimget(options, Name)
    %   value = optimget(options, Name, default)    gives default if the option is empty
    %
    %   See also optimset.

    if nargin < 3
        default = [];
    end
    if nargin == 4 && strcmp(mode, 'fast')
        % MATLAB's own solvers pass the exact name, and a struct of their defaults.
        default = ferropt.field(default, name);
    elseif ~isfield(options, name)
        name = ferropt.toolbox.optimset_name(name);
    end
    value = ferropt.field(options, name);
    if isempty(value)
        value = default;
    end
end
