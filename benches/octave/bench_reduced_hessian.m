function bench_reduced_hessian()
    % snopt on a problem with five degrees of freedom. Above 300 variables, BFGS has limited memory.

    fprintf('\n%9s %26s %26s\n', 'variables', 'bfgs: flag, iterations, s', 'reduced');
    for points = [295, 2995, 29995]
        Prob = with_fields(heated_rod(points, 5), 'FERROPT.Threads', 1, 'MaxCPU', 60);
        fprintf('%9d', Prob.N);
        for curvature = {'auto', 'reduced'}
            Result = snopt(with_fields(Prob, 'FERROPT.Curvature', curvature{1}));
            fprintf(' %12d %5d %7.3f', Result.ExitFlag, Result.Iter, Result.REALtime);
        end
        fprintf('\n');
    end
end
