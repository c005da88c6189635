function fun = adapted(fun, name, shape, extras)
    % A handle that takes a column and nothing else, from any form that the toolbox takes.

    if iscell(fun) && ~isempty(fun)
        parts = cellfun(@(part) ferropt.toolbox.adapted(part, name, shape, extras), fun, ...
                        'UniformOutput', false);
        fun = @(x) in_turn(parts, 1 + strcmp(name, 'nonlcon'), x);
        return
    elseif isa(fun, 'inline')
        fun = @(varargin) feval(fun, varargin{:});
    elseif ~isa(fun, 'function_handle')
        fun = ferropt.handle(fun, name);
    end
    if prod(shape(2:end)) ~= 1 || ~isempty(extras)
        fun = @(x) fun(reshape(x, shape), extras{:});
    end
end

function varargout = in_turn(parts, each, x)
    % The old form {value, gradient}: each function supplies the next outputs.
    varargout = cell(1, max(1, nargout));
    for k = 1:min(numel(parts) - 1, ceil(nargout / each))
        [varargout{(k - 1) * each + (1:each)}] = parts{k}(x);
    end
    rest = (numel(parts) - 1) * each + 1:numel(varargout);
    if ~isempty(rest)
        [varargout{rest}] = parts{end}(x);
    end
end
