function bench_dense_rows()
    % Two dense rows over 10,000 variables, which would fill the Newton matrix.

    for name = {'HUES-MOD', 'HUESTIS'}
        [Prob, reference] = collection_problem('maros-meszaros', name{1});
        Prob.MaxCPU = 20;
        for Result = [pennon(Prob), pennon_cg(Prob)]
            fprintf('%-9s %-9s flag %d, error %.0e, %.2f s\n', name{1}, strtok(Result.Solver), ...
                    Result.ExitFlag, abs(Result.f_k / reference - 1), Result.REALtime);
        end
    end
    fprintf('peak memory of the whole process %.0f MB\n', peak_memory() / 1e6);
end
