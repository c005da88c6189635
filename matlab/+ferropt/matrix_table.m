function [orders, entries] = matrix_table(PENOPT)
    % The matrix inequalities of Prob.PENOPT as one table: its own, then those of its field SDP.
    %
    % A row is [block, variable, second variable, row, column, value].

    if ~(isstruct(PENOPT) && isscalar(PENOPT))
        error('ferropt:type', 'Prob.PENOPT must be a struct.');
    end
    orders = reshape(ferropt.field(PENOPT, 'orders'), [], 1);
    entries = ferropt.field(PENOPT, 'entries');
    if ~(isnumeric(entries) && ismatrix(entries) && (isempty(entries) || size(entries, 2) == 6))
        error('ferropt:size', 'Prob.PENOPT.entries must be a matrix of 6 columns.');
    end
    SDP = ferropt.field(PENOPT, 'SDP');
    if ~(isempty(SDP) || isstruct(SDP))
        error('ferropt:type', 'SDP must be a struct array. See help sdpAssign.');
    end
    tables = cell(numel(SDP), 1);
    for k = 1:numel(SDP)
        [order, table] = block_table(SDP(k), sprintf('SDP(%d)', k));
        orders(end + 1, 1) = order; %#ok
        tables{k} = [numel(orders) + zeros(size(table, 1), 1), table];
    end
    entries = vertcat(full(double(entries)), tables{:});
end

function [order, table] = block_table(block, name)
    [Q, K] = deal(listed(block, 'Q', name), listed(block, 'K', name));
    [Qidx, Kidx] = deal(ferropt.field(block, 'Qidx'), ferropt.field(block, 'Kidx'));
    if numel(Qidx) ~= numel(Q) || ~(isempty(K) || isequal(size(Kidx), [numel(K), 2]))
        error('ferropt:size', ...
              '%s needs an entry of Qidx for each Q, and a row of Kidx for each K.', name);
    end
    factors = [Qidx(:), 0 * Qidx(:); Kidx(1:numel(K), :)];
    if any(factors(:) < 0)
        error('ferropt:value', '%s has a negative variable number.', name);
    end
    matrices = [Q, K];
    order = max([ferropt.field(block, 'order'), cellfun('size', matrices, 1), 0]);
    tables = cell(numel(matrices), 1);
    for k = find(~cellfun('isempty', matrices))
        [i, j, values] = find(triangle(matrices{k}, order, name));
        tables{k} = [ones(numel(i), 1) * factors(k, :), i(:), j(:), double(values(:))];
    end
    table = vertcat(zeros(0, 5), tables{:});
end

function matrices = listed(block, field, name)
    matrices = ferropt.field(block, field);
    if isempty(matrices)
        matrices = {};
    elseif ~iscell(matrices)
        error('ferropt:type', '%s.%s must be a cell array of matrices.', name, field);
    end
    matrices = reshape(matrices, 1, []);
end

function M = triangle(M, order, name)
    if ~((isnumeric(M) || islogical(M)) && isreal(M) && isequal(size(M), [order, order]))
        error('ferropt:size', '%s must hold real matrices of order %d, but has a %dx%d %s.', ...
              name, order, size(M, 1), size(M, 2), class(M));
    end
    M = double(M);
    if nnz(triu(M, 1)) > 0 && nnz(tril(M, -1)) > 0
        if norm(M - M', 1) > 1e-10 * norm(M, 1)
            error('ferropt:value', '%s has a matrix neither symmetric nor triangular.', name);
        end
        M = triu((M + M') / 2);
    end
end
