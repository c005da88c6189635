function bench_subspace()
    % Dense BFGS against the subspace method under the paper's rule: no bounds, and a gradient
    % shorter than 1e-3 within 2,000 iterations.

    folder = fullfile(getenv('FERROPT_PROBLEMS'), 'trust-region');
    fprintf('\n%-10s %28s %28s %8s\n', '', 'dense BFGS: |g|, iter, ms', 'subspace', 'faster');
    solved = [0, 0];
    for file = dir(fullfile(folder, '*.nl*'))'
        Prob = with_fields(load_problem(fullfile(folder, file.name)), 'x_L', [], 'x_U', [], ...
                           'FUNCS.H', [], 'optParam.MaxIter', 2000, 'FERROPT.Threads', 1, ...
                           'FERROPT.OptimalityTolerance', 1e-8);
        results = {sTrustr(with_fields(Prob, 'Solver.Alg', 1)), tr_subspace(Prob)};
        sizes = cellfun(@(Result) norm(Result.g_k), results);
        iterations = cellfun(@(Result) Result.Iter, results);
        each = 1e3 * cellfun(@(Result) Result.REALtime, results) ./ iterations;
        fprintf('%-10s %12.1e %6d %8.3f %12.1e %6d %8.3f %8.1f\n', Prob.Name, ...
                [sizes; iterations; each], each(1) / each(2));
        solved = solved + (sizes < 1e-3);
    end
    fprintf('solved: dense BFGS %d, subspace %d\n', solved);
end
