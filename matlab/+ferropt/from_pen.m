function Prob = from_pen(pen)
    % The Prob of a PENOPT struct. Its counts are trusted, since unused groups hold dummies.

    if ~(isscalar(pen) && all(isfield(pen, {'vars', 'constr', 'mconstr', 'fobj'})))
        error('ferropt:type', 'A pen struct needs vars, constr, mconstr and fobj. See help pen.');
    end
    n = pen.vars;
    rows = owners(leading(pen, 'bi_dim', pen.constr));
    A = assembled(rows, leading(pen, 'bi_idx', numel(rows)) + 1, ...
                  leading(pen, 'bi_val', numel(rows)), pen.constr, n, 'bi_idx');
    count = sum(ferropt.field(pen, 'q_nzs'));
    Q = assembled(leading(pen, 'q_row', count) + 1, leading(pen, 'q_col', count) + 1, ...
                  leading(pen, 'q_val', count), n, n, 'q_row or q_col');
    start = leading(pen, 'x0', n * ~isempty(ferropt.field(pen, 'x0')));
    Prob = qpAssign(2 * (Q + Q' - diag(diag(Q))), leading(pen, 'fobj', n), A, [], ...
                    leading(pen, 'ci', pen.constr), [], [], start);
    entries = matrix_entries(pen, 'a', {'ai_idx'});
    if any(ferropt.field(pen, 'ki_dim'))
        entries = [entries; matrix_entries(pen, 'k', {'ki_idx', 'kj_idx'})];
    end
    Prob.PENOPT = struct('orders', leading(pen, 'msizes', pen.mconstr), 'entries', entries, ...
                         'ioptions', ferropt.field(pen, 'ioptions'), ...
                         'foptions', ferropt.field(pen, 'foptions'));
    Prob.probType = 13 + (nnz(Q) > 0 || any(entries(:, 3)));
    Prob = ProbCheck(Prob);
end

function values = leading(pen, name, count)
    values = ferropt.field(pen, name);
    if ~(isnumeric(values) && isscalar(count) && count >= 0 && numel(values) >= count)
        error('ferropt:size', 'pen.%s has %d numbers, but the counts ask for %s.', ...
              name, numel(values), mat2str(count));
    end
    values = full(double(reshape(values(1:count), [], 1)));
end

function indices = owners(counts)
    % Each index as often as its count says.
    if any(counts < 0 | counts ~= round(counts))
        error('ferropt:value', 'The counts in a pen struct must be nonnegative integers.');
    end
    indices = zeros(0, 1);
    if any(counts)
        indices = reshape(repelem((1:numel(counts))', counts), [], 1);
    end
end

function M = assembled(i, j, values, m, n, name)
    if ~all(ismember(i, 1:m) & ismember(j, 1:n))
        error('ferropt:value', 'pen.%s has an index outside 0 to %d.', name, n - 1);
    end
    M = sparse(i, j, values, m, n);
end

function entries = matrix_entries(pen, letter, factor_names)
    blocks = owners(leading(pen, [letter 'i_dim'], pen.mconstr));
    factors = zeros(numel(blocks), 2);
    for k = 1:numel(factor_names)
        factors(:, k) = leading(pen, factor_names{k}, numel(blocks));
    end
    of = owners(leading(pen, [letter 'i_nzs'], numel(blocks)));
    part = @(name) leading(pen, [letter name], numel(of));
    entries = [blocks(of, :), factors(of, :), part('i_row') + 1, part('i_col') + 1, part('i_val')];
end
