function bench_warm_start()
    % Iterations of a warm start over those of a cold one, after each cost changes by up to 1%.

    folder = fullfile(getenv('FERROPT_PROBLEMS'), 'maros-meszaros');
    rand('state', 1);
    ratios = [];
    unsolved = 0;
    for file = dir(fullfile(folder, '*.mat'))'
        Prob = load_problem(fullfile(folder, file.name));
        % Without a linear cost nothing would change.
        if Prob.N > 2000 || ~any(Prob.QP.c)
            continue
        end
        first = tomRun('qpopt', Prob);
        Prob.QP.c = Prob.QP.c .* (1 + 0.01 * (2 * rand(Prob.N, 1) - 1));
        cold = tomRun('qpopt', Prob);
        warm = tomRun('qpopt', WarmDefSOL('qpopt', Prob, first));
        unsolved = unsolved + (warm.ExitFlag ~= 0 || optimality_error(Prob, warm) > 1e-6);
        ratios(end + 1) = warm.Iter / max(cold.Iter, 1); %#ok
    end
    fprintf('\nwarm over cold iterations, %d problems: median %.3f, worst %.2f; %d unsolved\n', ...
            numel(ratios), median(ratios), max(ratios), unsolved);
end
