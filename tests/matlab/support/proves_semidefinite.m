function answer = proves_semidefinite(Prob, Result)
    % Whether the certificate of an infeasible or unbounded linear SDP holds.

    [U, ray] = deal(Result.PENOPT.U, Result.Certificate);
    largest = @(blocks) max(cellfun(@(A) max(eig(A)), blocks));
    rows = [speye(Prob.N); sparse(Prob.A)];
    [lower, upper] = all_bounds(Prob);
    [constants, gradient, constant] = matrix_terms(Prob, 0 * Result.x_k, U);
    if Result.ExitFlag == 4
        bound = upper;
        bound(ray > 0) = lower(ray > 0);
        margin = constant + ray(ray ~= 0)' * bound(ray ~= 0);
        answer = norm(gradient - rows' * ray, 1) < 1e-7 * margin && ...
                 largest(cellfun(@uminus, U, 'UniformOutput', false)) < 1e-10 * margin;
    else
        change = cellfun(@minus, matrix_terms(Prob, ray, U), constants, 'UniformOutput', false);
        answer = largest(change) < 1e-7 && Prob.ObjSense * Prob.QP.c' * ray < -1e-6 && ...
                 all(rows * ray > -1e-7 | isinf(lower)) && ...
                 all(rows * ray < 1e-7 | isinf(upper)) && Result.KKT.primal <= 1e-6;
    end
end
