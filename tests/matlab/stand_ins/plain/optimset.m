function options = optimset(varargin)
    % Stands in for the function of a MATLAB without the Toolbox, which knows only a few names.

    if nargin == 1
        options = feval(varargin{1}, 'defaults');
        return
    end
    options = struct(varargin{:});
    if ~all(ismember(fieldnames(options), {'Display', 'MaxIter', 'MaxFunEvals', 'TolFun', 'TolX'}))
        error('MATLAB:optimset:InvalidParamName', 'Unknown name.');
    end
end
