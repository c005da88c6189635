function bench_large_theta()
    % The Lovasz number of a pseudo-random graph with 500 nodes and 49,999 edges.

    [i, j] = find(triu(ones(500), 1));
    [~, order] = sort(mod(1e4 * sin(i .* j + i), 1));
    Prob = lovasz_theta(500, [i(order(1:49999)), j(order(1:49999))]);
    Result = pensdp(with_fields(Prob, 'FERROPT.Threads', 1));
    fprintf('\ntheta, %d variables: ExitFlag %d, %.6f, error %.0e, %.1f s, ', Prob.N, ...
            Result.ExitFlag, Result.f_k, semidefinite_error(Prob, Result), Result.REALtime);
    fprintf('peak memory of the whole process %.2f GB\n', peak_memory() / 1e9);
end
