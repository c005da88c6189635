function bench_small_lp()
    % The cost of one call in a loop of small problems.

    count = 2000;
    Prob = known_problem(1, 10, 6, 1);
    tomRun('ipm_pc_chol', Prob);
    started = tic;
    for k = 1:count
        Result = tomRun('ipm_pc_chol', Prob);
    end
    seconds = toc(started) / count;
    fprintf('\n10 variables through tomRun: %.3f ms a call, ExitFlag %d, %d iterations\n', ...
            1e3 * seconds, Result.ExitFlag, Result.Iter);
end
