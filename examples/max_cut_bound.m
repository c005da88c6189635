function bound = max_cut_bound(weights)
    % MAX_CUT_BOUND  Goemans and Williamson's upper bound on the heaviest cut of a graph.
    %
    %   Example:
    %     bound = max_cut_bound(ones(3) - eye(3));   % 2.25, where the heaviest cut has 2

    n = size(weights, 1);
    laplacian = diag(sum(weights)) - weights;
    diagonals = arrayfun(@(k) sparse(k, k, -1, n, n), 1:n, 'UniformOutput', false);
    SDP = struct('Q', {[{laplacian / 4}, diagonals]}, 'Qidx', 0:n);
    Result = tomRun('pensdp', sdpAssign(ones(n, 1), SDP));
    bound = Result.f_k;
end
