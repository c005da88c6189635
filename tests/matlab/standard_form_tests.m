function tests = standard_form_tests()
    % The call form and the helpers of the LP paper.
    tests = localfunctions;
end

function [A, b, c] = small_problem()
    % x = (2.5, 1.5, 0), lambda = (-1.5, 0.5), s = (0, 0, 1.5)
    A = [1 1 1; 1 -1 0];
    b = [4; 1];
    c = [-1; -2; 0];
end

function test_paper_form()
    [A, b, c] = small_problem();
    for solver = {@ipm_pc_chol, @ipm_pc_lu, @ipm_pc_cg_mwb, @ipm_pc_cg_ort}
        [x, lambda, s, info] = solver{1}(A, b, c, struct('Presolve', 0));
        expect_near([x; lambda; s], [2.5; 1.5; 0; -1.5; 0.5; 0; 0; 1.5], 1e-7);
        expect(info.ExitFlag == 0 && info.Iter > 1);
    end
    expect_warning(@() ipm_pc_lu(A, b, c, struct('Presolve', 0, 'MaxIter', 1)), 'ferropt:unsolved');
    expect_error(@() ipm_pc_lu(A, b, c, struct('presolv', 0)), 'ferropt:option', 'Presolve');
    expect_error(@() ipm_pc_lu(A, [b; 1], c), 'ferropt:size', '2x3', '3 entries');
end

function test_start_point_follows_the_formulas()
    [A, b, c] = small_problem();
    x = A' * ((A * A') \ b);
    lambda = (A * A') \ (A * c);
    s = c - A' * lambda;
    x = x + max(-1.5 * min(x), 0);
    s = s + max(-1.5 * min(s), 0);
    [x0, lambda0, s0] = ipm_start_point(A, b, c);
    half_gap = x' * s / 2;
    expect_near([x0; lambda0; s0], [x + half_gap / sum(s); lambda; s + half_gap / sum(x)], 2e-3);
end

function test_steps_converge()
    [A, b, c] = small_problem();
    [x, lambda, s] = ipm_start_point(A, b, c);
    for k = 1:6
        [x, lambda, s] = ipm_step(A, b, c, x, lambda, s);
        expect([x; s] > 0);
    end
    expect_near([x; lambda], [2.5; 1.5; 0; -1.5; 0.5], 1e-8);
    expect_error(@() ipm_step(A, b, c, -x, lambda, s), 'ferropt:value', 'positive');
    [alpha_p, alpha_d] = ipm_step([1; 2], [1; 1], [-4; -1], [1; 0], 0.9);
    expect_near([alpha_p, alpha_d], [0.225, 1], 1e-15);
end

function test_dependent_rows()
    Prob = known_problem(4, 30, 18, 0.3);
    A = [Prob.A; sparse(1, 30); 1e6 * Prob.A(1, :) - Prob.A(2, :); sin(1:18) * Prob.A];
    b = A * (1:30)';
    [reduced, rhs, kept] = uptrifullrank(A, b);
    expect([size(reduced, 1), rank(full(reduced))] == rank(full(Prob.A)));
    expect(isequal({reduced, rhs}, {A(kept, :), b(kept)}));
    b(end) = b(end) + 1e-3;
    expect_error(@() uptrifullrank(A, b), 'ferropt:infeasible', 'contradicts');
    [~, ~, ~, consistent] = uptrifullrank(A, b);
    expect(~consistent);
end

function test_maximum_weight_basis()
    Prob = known_problem(2, 25, 10, 0.25);
    A = full([Prob.A, 2 * Prob.A(:, 1:5)]);
    weights = 2 + sin((1:30)');
    [~, order] = sort(weights, 'descend');
    greedy = [];
    for j = order'
        if rank(A(:, [greedy; j])) > numel(greedy)
            greedy = [greedy; j]; %#ok
        end
    end
    [basis, B] = mwb(A, diag(weights));
    expect(isequal(basis, greedy) && isequal(B, A(:, greedy)));
    expect(isequal(mwb([A; A(1, :)], weights), greedy));
end

function test_iterative_solvers_count_their_work()
    [Prob, x, v] = known_problem(3, 40, 25, 0.3);
    for solver = {@ipm_pc_cg_mwb, @ipm_pc_cg_ort}
        Result = solver{1}(Prob);
        expect_optimal(Result, x, [], v);
        expect(Result.MinorIter > Result.Iter);
    end
end

function test_the_forms_of_the_iterative_solvers()
    [Prob, x, v] = known_problem(4, 300, 150, 0.03);
    Pure = ipm_pc_cg_mwb(with_fields(Prob, 'FERROPT.PureBasis', 1));
    Renewed = ipm_pc_cg_ort(Prob);
    for Result = [Pure, Renewed]
        expect_optimal(Result, x, [], v);
        H = Result.History;
        counts = H.cg_predictor + H.cg_corrector;
        expect(all(counts(1:end - 1) >= 0) && isnan(counts(end)));
        expect(sum(counts(1:end - 1)) <= Result.MinorIter && H.cond_weights(end - 1) > 1e8);
        expect(max(H.cond_normal) > 1e3 * H.cond_preconditioned(end - 1));
    end
    expect(~any(Pure.History.rebuilt == 1) && any(Renewed.History.rebuilt == 1));
    expect(~isfield(getfield(ipm_pc_chol(Prob), 'History'), 'cg_predictor'));

    % In the frozen form, the condition of the weights bounds that of the system (equation 4.28).
    Frozen = ipm_pc_cg_ort(with_fields(Prob, 'FERROPT.Reorthogonalise', 0, 'optParam.MaxIter', 5));
    H = Frozen.History;
    expect(H.rebuilt(1:5) == 0 & H.cond_preconditioned(1:5) <= 1.01 * H.cond_weights(1:5));
    expect(H.cond_preconditioned(5) > 10 * H.cond_preconditioned(1));
end

function test_no_step_follows_an_unconverged_direction()
    % Such a step raises the violation, which an accurate one cannot do.
    Prob = collection_problem('netlib-mat', 'ship04s');
    Result = ipm_pc_cg_ort(with_fields(Prob, 'FERROPT.Reorthogonalise', 0, 'optParam.MaxIter', 25));
    H = Result.History;
    is_step = diff(H.Iter) == 1 & H.phase(1:end - 1) == 0 & H.phase(2:end) == 0;
    expect(nnz(is_step) > 2 && Result.ExitFlag ~= 0);
    expect(H.primal([false; is_step]) < 2 * H.primal([is_step; false]) + 1e-6);
end

function test_there_and_back()
    for seed = 1:6
        [Prob, x, v] = known_problem(seed, 12, 9, 0.5);
        sense = (-1)^seed;
        Prob = with_fields(Prob, 'ObjSense', sense, 'QP.c', sense * Prob.QP.c, 'ObjConstant', 3);
        [A, b, c, back] = prepare_problem(Prob);
        expect(rank(full(A)) == size(A, 1));
        [standard_x, lambda] = ipm_pc_lu(A, b, c);
        [x_k, f_k, v_k] = back(standard_x, lambda);
        expect_near([x_k; f_k; v_k], [x; Prob.QP.c' * x + 3; sense * v], 1e-5);
    end
    [A, b, c] = small_problem();
    [reduced, ~, ~, back] = prepare_problem([A; A], [b; b], c);
    expect(isequal(size(reduced), [2, 3]) && isequal(back([1; 2; 3]), [1; 2; 3]));
end

function test_table_of_a_folder()
    [folder, remover] = scratch_folder(); %#ok
    [A, b, c] = small_problem();
    data = struct('A', A, 'b', b, 'c', c, 'f_opt', -5.5);
    save('-v7', fullfile(folder, 'small.mat'), '-struct', 'data');
    write_lines(folder, 'broken.mps', {'ROWS'});
    expect_text(evalc('table = test_ipm(folder);'), 'small', 'ipm_pc_lu', 'ENDATA');
    expect(numel(table) == 2 && all([table.error] < 1e-8));
end
