function Prob = lovasz_theta(n, edges)
    % LOVASZ_THETA  The Lovasz number of a graph, an upper bound on its largest independent set.
    %
    %   It is the least greatest eigenvalue of a matrix of ones whose entries on the edges are
    %   free. With this many matrices, the table of entries takes far less memory than a cell array.
    %
    %   Example:
    %     Result = tomRun('pensdp', lovasz_theta(5, [1 2; 2 3; 3 4; 4 5; 5 1]), 1);   % sqrt(5)

    m = size(edges, 1);
    [i, j] = find(triu(ones(n)));
    terms = [0 * i, i, j, 1 + 0 * i
             ones(n, 1), (1:n)', (1:n)', -ones(n, 1)
             1 + (1:m)', edges, ones(m, 1)];
    Prob = sdpAssign([1; zeros(m, 1)]);
    % Block, variable, second variable, row, column, value.
    Prob.PENOPT.entries = [1 + 0 * terms(:, 1), terms(:, 1), 0 * terms(:, 1), terms(:, 2:4)];
    Prob.PENOPT.orders = n;
end
