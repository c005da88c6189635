function Prob = stored_functions(Prob, action)
    % 'store' replaces an .nl file's own handles by a mark that any .mat file can hold, and
    % 'restore' makes them again.

    if ~(isfield(Prob, 'AMPL') && isfield(Prob.AMPL, 'FUNCS'))
        return
    end
    [given, own] = deal(Prob.FUNCS, Prob.AMPL.FUNCS);
    if strcmp(action, 'restore')
        Prob = ferropt.with_ampl_functions(Prob);
    else
        Prob.AMPL.FUNCS = structfun(@(~) true, own, 'UniformOutput', false);
    end
    for name = fieldnames(own)'
        if isfield(given, name{1}) && isequal(given.(name{1}), own.(name{1}))
            given.(name{1}) = Prob.AMPL.FUNCS.(name{1});
        end
    end
    Prob.FUNCS = given;
end
