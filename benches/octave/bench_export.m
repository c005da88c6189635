function bench_export(folder, varargin)
    % Saves each problem as a minimisation in plain arrays, for the peers.

    for file = varargin
        Prob = load_problem(file{1});
        [lower, upper] = all_bounds(Prob);
        [Prob.x_L, Prob.b_L] = deal(lower(1:Prob.N), lower(Prob.N + 1:end));
        [Prob.x_U, Prob.b_U] = deal(upper(1:Prob.N), upper(Prob.N + 1:end));
        F = sparse(Prob.N, Prob.N);
        if ~isempty(Prob.QP.F)
            F = sparse(Prob.QP.F);
        end
        data = struct('F', Prob.ObjSense * F, 'c', Prob.ObjSense * Prob.QP.c, ...
                      'constant', Prob.ObjSense * Prob.ObjConstant, 'A', sparse(Prob.A), ...
                      'b_L', Prob.b_L, 'b_U', Prob.b_U, 'x_L', Prob.x_L, 'x_U', Prob.x_U);
        [~, name, extension] = fileparts(file{1});
        save('-v6', fullfile(folder, [name extension '.mat']), '-struct', 'data');
    end
end
