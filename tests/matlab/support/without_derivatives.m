function Prob = without_derivatives(Prob, kept)
    % Keeps only the 'gradients', or only the 'values'; '' keeps all.

    if ~isempty(kept)
        [Prob.FUNCS.H, Prob.FUNCS.d2c] = deal([]);
    end
    if strcmp(kept, 'values')
        [Prob.FUNCS.g, Prob.FUNCS.dc, Prob.FUNCS.J] = deal([]);
    end
end
