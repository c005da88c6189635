function bench_preconditioners()
    % Krylov iterations of pennon_cg; a dash marks a problem that is not solved in five seconds.

    names = {'none', 'diagonal', 'sgs', 'ssor', 'lbfgs', 'ainv', 'constraint'};
    fprintf('\n%-10s%s\n', '', sprintf('%10s', names{:}));
    for source = {'sdplib', 'sdplib', 'sdplib', 'maros-meszaros', 'maros-meszaros', ...
                  'luksan-vlcek', 'luksan-vlcek'
                  'theta2', 'mcp250-1', 'truss2', 'AUG3D', 'CVXQP2_M', 'lukvli3', 'lukvli13'}
        Prob = with_fields(collection_problem(source{:}), 'MaxCPU', 5, 'FERROPT.Threads', 1);
        fprintf('%-10s', source{2});
        for name = names
            Result = pennon_cg(with_fields(Prob, 'FERROPT.Preconditioner', name{1}));
            counts = {'-', num2str(Result.MinorIter)};
            fprintf('%10s', counts{1 + (Result.ExitFlag == 0)});
        end
        fprintf('\n');
    end
end
