function S = with_fields(S, varargin)
    % S with values set at dotted paths: with_fields(Prob, 'FERROPT.Presolve', 0).

    for k = 1:2:numel(varargin)
        parts = strsplit(varargin{k}, '.');
        S = setfield(S, parts{:}, varargin{k + 1});
    end
end
