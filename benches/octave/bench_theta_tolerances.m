function bench_theta_tolerances()
    % Krylov steps against Cholesky on theta6.

    Prob = with_fields(collection_problem('sdplib', 'theta6'), 'FERROPT.Threads', 1);
    for tolerance = [1e-4, 1e-6]
        Prob = with_fields(Prob, 'FERROPT.FeasibilityTolerance', tolerance, ...
                           'FERROPT.OptimalityTolerance', tolerance);
        results = [pennon_cg(Prob), pennon(Prob)];
        fprintf('theta6 to %.0e: pennon_cg %.1f s, pennon %.1f s; ExitFlags %d %d\n', tolerance, ...
                results.REALtime, results.ExitFlag);
    end
end
