function [basis, B] = mwb(varargin)
    % MWB  The maximum weight basis of a matrix.
    %
    %   [basis, B] = mwb(A, d) goes through the columns of A by falling weight d, and takes
    %   each that is independent of those taken. basis holds their indices, heaviest first,
    %   and B is A(:, basis). d is a vector, or a diagonal matrix.
    %
    %   Independence is judged by a sparse LU factorisation of the scaled matrix, with the
    %   pivot tolerance 1e-6. If A has dependent rows, there are fewer columns than rows.
    %
    %   Example:
    %     basis = mwb([1 2 0; 1 2 1], [5; 9; 1]);
    %
    %   See also ipm_pc_cg_mwb.

    [A, d] = ferropt.padded('mwb', varargin, 2);
    if ~isvector(d) && size(d, 1) == size(d, 2)
        d = diag(d);
    end
    if numel(d) ~= size(A, 2)
        error('ferropt:size', 'A is %dx%d, but d has %d entries.', ...
              size(A, 1), size(A, 2), numel(d));
    end
    basis = ferropt.gateway('weighted_basis', ferropt.portable(lpAssign(d, A)));
    B = A(:, basis);
end
