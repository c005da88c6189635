function X = nearest_correlation(G)
    % NEAREST_CORRELATION  The positive semidefinite matrix with a unit diagonal nearest to G.
    %
    %   Example:
    %     X = nearest_correlation([1 1 0; 1 1 1; 0 1 1]);

    [basis, matrix_of] = symmetric_basis(size(G, 1));
    count = numel(basis);
    SDP = struct('Q', {cellfun(@uminus, basis, 'UniformOutput', false)}, 'Qidx', 1:count);
    is_diagonal = cellfun(@nnz, basis)' == 1;
    [x_L, x_U] = deal(-Inf(count, 1), Inf(count, 1));
    [x_L(is_diagonal), x_U(is_diagonal)] = deal(1);
    Prob = bmiAssign(speye(count), -G(triu(true(size(G)))), SDP, [], [], [], x_L, x_U);
    Result = tomRun('pennon', Prob);
    X = matrix_of(Result.x_k);
end
