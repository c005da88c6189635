function [worst, f] = semidefinite_error(Prob, Result)
    % The worst DIMACS error and the objective, from the data and from x_k, v_k and U alone. With a
    % quadratic objective or bilinear terms, the errors are those of the linearised problem.

    Prob = ProbCheck(Prob);
    [x, v, U] = deal(Result.x_k, Prob.ObjSense * Result.v_k, Result.PENOPT.U);
    [blocks, of_blocks] = matrix_terms(Prob, x, U);
    g = Prob.QP.c;
    if ~isempty(Prob.QP.F)
        g = g + Prob.QP.F * x;
    end
    f = (g + Prob.QP.c)' * x / 2 + Prob.ObjConstant;
    rows = [speye(Prob.N); sparse(Prob.A)];
    [lower, upper] = all_bounds(Prob);
    bound = upper;
    bound(v > 0) = lower(v > 0);
    bound(v == 0) = 0;
    residual = Prob.ObjSense * g + of_blocks - rows' * v;
    product = v' * (rows * x - bound) - sum(cellfun(@(A, W) A(:)' * W(:), blocks(:), U(:)));
    gap = product + residual' * x;
    constants = cellfun(@(A) max(abs(A(:))), matrix_terms(Prob, 0 * x, U));
    violations = max(lower - rows * x, rows * x - upper) ./ (1 + abs(rows) * abs(x));
    worst = max([[norm(residual); -cellfun(@(W) min(eig(W)), U(:))] / (1 + norm(g, Inf))
                 cellfun(@(A) max(eig(A)), blocks(:)) / (1 + max(constants))
                 violations
                 abs([gap; product]) / (1 + abs(f) + abs(Prob.ObjSense * f - gap))]);
end
