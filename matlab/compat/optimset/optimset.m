function options = optimset(varargin)
    % OPTIMSET  Options by their old names, for a MATLAB without the Optimization Toolbox.
    %
    %   options = optimset(Name, Value, ...)
    %   options = optimset(old, Name, Value, ...)
    %   options = optimset(old, new)    takes the fields of new that are not empty
    %   options = optimset(solver)      gives that solver's defaults
    %
    %   A Name may be in any case, and shortened while it stays unique. ferropt_setup('compat')
    %   adds this function only where the host's own refuses names such as GradObj.
    %
    %   See also optimget, optimoptions, fmincon.

    names = ferropt.toolbox.optimset_name();
    options = cell2struct(cell(size(names)), names, 1);
    if nargin == 1 && ~isstruct(varargin{1}) && ~isempty(varargin{1})
        varargin{1} = feval(ferropt.handle(varargin{1}, 'The solver'), 'defaults');
    end
    while ~isempty(varargin) && (isstruct(varargin{1}) || isempty(varargin{1}))
        options = merged(options, varargin{1});
        varargin(1) = [];
    end
    if mod(numel(varargin), 2) == 1
        error('ferropt:arguments', 'Options come in pairs of a name and a value.');
    end
    for k = 1:2:numel(varargin)
        value = varargin{k + 1};
        if isstring(value)
            value = char(value);
        end
        options.(ferropt.toolbox.optimset_name(varargin{k})) = value;
    end
end

function options = merged(options, source)
    if isempty(source)
        return
    end
    for name = fieldnames(source)'
        if ~isempty(source.(name{1}))
            options.(name{1}) = source.(name{1});
        end
    end
end
