function [basis, matrix_of] = symmetric_basis(n)
    % SYMMETRIC_BASIS  A matrix for each entry of an upper triangle, and the sum that x stands for.
    %
    %   Example:
    %     [basis, matrix_of] = symmetric_basis(2);
    %     P = matrix_of([1; 2; 3]);

    [i, j] = find(triu(ones(n)));
    basis = arrayfun(@(i, j) spones(sparse([i j], [j i], 1, n, n)), i', j', 'UniformOutput', false);
    matrix_of = @(x) full(sparse([i; j], [j; i], [x; x .* (i ~= j)], n, n));
end
