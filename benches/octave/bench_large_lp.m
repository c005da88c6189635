function bench_large_lp()
    % How time and memory grow with a sparse problem whose factor is thin.

    fprintf('\n');
    sizes = [1e5, 1e6];
    seconds = Inf(size(sizes));
    for k = 1:2
        Prob = production_plan(sizes(k) / 25, 8);
        Prob.FERROPT.Threads = 1;
        for repeat = 1:3
            Result = tomRun('ipm_pc_chol', Prob);
            seconds(k) = min(seconds(k), Result.REALtime);
        end
        fprintf('%7d variables, %6d rows: %5.2f s, %d iterations, ExitFlag %d, error %.0e\n', ...
                Prob.N, Prob.mLin, seconds(k), Result.Iter, Result.ExitFlag, ...
                optimality_error(Prob, Result));
    end
    fprintf('time ratio %.1f; peak memory of the whole process %.2f GB\n', ...
            seconds(2) / seconds(1), peak_memory() / 1e9);
end
