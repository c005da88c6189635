function value = field(S, varargin)
    % The first of these fields that the struct has, or [].

    present = varargin(isfield(S, varargin));
    value = [];
    if ~isempty(present)
        value = S.(present{1});
    end
end
