function expect(condition, varargin)
    % Fails unless every entry of a nonempty condition is true.

    if isempty(condition) || ~all(condition(:))
        if isempty(varargin)
            varargin = {'The condition is false.'};
        end
        error('ferropt:test', varargin{:});
    end
end
