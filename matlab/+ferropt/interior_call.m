function outputs = interior_call(solver, inputs, output_count)
    % The call forms of the ipm_pc_* solvers: (Prob), and (A, b, c, opts).

    if numel(inputs) == 1 && output_count <= 1
        outputs = {ferropt.solve(solver, inputs{1})};
        return
    end
    if numel(inputs) < 3 || numel(inputs) > 4
        error('ferropt:arguments', ...
              'Call Result = %s(Prob), or [x, lambda, s, info] = %s(A, b, c, opts).', ...
              solver, solver);
    end
    Prob = ferropt.standard_form(inputs{1:3});
    if numel(inputs) == 4 && ~isempty(inputs{4})
        Prob = with_options(Prob, inputs{4});
    end
    info = ferropt.solve(solver, Prob);
    if info.ExitFlag ~= 0 && output_count < 4
        warning('ferropt:unsolved', '%s', info.ExitText);
    end
    outputs = {info.x_k, info.y_k, info.v_k(1:Prob.N), info};
end

function Prob = with_options(Prob, opts)
    if ~(isstruct(opts) && isscalar(opts))
        error('ferropt:type', 'opts must be a struct, but is of class %s.', class(opts));
    end
    for name = fieldnames(opts)'
        switch name{1}
            case {'PriLevOpt', 'MaxCPU'}
                Prob.(name{1}) = opts.(name{1});
            case 'MaxIter'
                Prob.optParam.MaxIter = opts.MaxIter;
            otherwise
                Prob.FERROPT.(name{1}) = opts.(name{1});
        end
    end
end
