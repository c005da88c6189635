function bench_refactorisation()
    % The simplex method on maros-r7 under each way of factorising its bases.

    Prob = load_problem(fullfile(getenv('FERROPT_PROBLEMS'), 'netlib', 'maros-r7.mps.gz'));
    Prob = with_fields(Prob, 'PriLevOpt', 1, 'FERROPT.Presolve', 0, 'MaxCPU', 120);
    fprintf('\n');
    for strategy = {'markowitz', 'p4', 'transversal'}
        Prob.FERROPT.Refactorisation = strategy{1};
        printed = evalc('Result = lpSimplex(Prob);');
        fprintf('%-12s ExitFlag %d, %5.1f s. %s\n', strategy{1}, Result.ExitFlag, ...
                Result.REALtime, regexp(printed, 'Basis:[^\n]*', 'match', 'once'));
    end
end
