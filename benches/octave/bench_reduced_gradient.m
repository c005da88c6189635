function bench_reduced_gradient()
    % The paper's tables, and the standard nonsmooth tests.

    paper_reduced_gradient();
    fprintf('\n%-12s %4s %9s %7s\n', '', 'flag', 'f - f_opt', 'calls');
    for Prob = nonsmooth_problems()
        Result = ralg(Prob{1});
        fprintf('%-12s %4d %9.1e %7d\n', Result.Name, Result.ExitFlag, ...
                Result.f_k - Prob{1}.f_opt, Result.FuncEv + Result.GradEv);
    end
end
