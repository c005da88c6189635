function Prob = from_sedumi(A, b, c, K)
    % SeDuMi's dual: maximise b'y with c - A'y in the cone K. A may be given transposed.

    if ~(isstruct(K) && isscalar(K) && isnumeric(A) && isnumeric(b) && isnumeric(c))
        error('ferropt:type', 'SeDuMi data need numeric A, b and c, and a struct K.');
    elseif ~(isreal(A) && isreal(b) && isreal(c))
        error('ferropt:value', 'SeDuMi data must be real.');
    end
    refuse_other_cones(K);
    part = @(name) reshape(nonzeros(double(ferropt.field(K, name))), 1, []);
    [free, linear] = deal(sum(part('f')), sum(part('l')));
    [q, r, s] = deal(part('q'), part('r'), part('s'));
    total = free + linear + sum([q, r, s.^2]);
    if ~isequal(size(A), [numel(b), total])
        A = A';
    end
    if ~isequal(size(A), [numel(b), total]) || ~any(numel(c) == [1, total]) || any(r < 2)
        error('ferropt:size', 'K describes %d entries, but A is %dx%d, b has %d and c has %d.', ...
              total, size(A, 1), size(A, 2), numel(b), numel(c));
    end
    % Minus the slack, by its constant and by each variable.
    slack = [-sparse(double(c(:)) + zeros(total, 1)), sparse(double(A))'];
    rows = 1:free + linear;
    limits = -full(slack(rows, 1));
    Prob = lpAssign(b, slack(rows, 2:end), [limits(1:free); -Inf(linear, 1)], limits);
    Prob.ObjSense = -1;

    layouts = [arrayfun(@arrow, q, 'UniformOutput', false), ...
               arrayfun(@rotated_arrow, r, 'UniformOutput', false), ...
               arrayfun(@square, s, 'UniformOutput', false)];
    ends = numel(rows) + cumsum([0, q, r, s.^2]);
    [tables, by_entries] = deal(cell(numel(layouts), 1), slack');
    for k = 1:numel(layouts)
        layout = layouts{k};
        [variables, at, values] = find(by_entries(:, ends(k) + layout(:, 1)));
        tables{k} = [k + 0 * at(:), variables(:) - 1, 0 * at(:), layout(at, 2:3), ...
                     values(:) .* layout(at, 4)];
    end
    if ~isempty(layouts)
        Prob.PENOPT = struct('orders', [q, r - 1, s]', 'entries', vertcat(tables{:}));
        Prob.probType = 13;
    end
end

function refuse_other_cones(K)
    % SeDuMi, SCS and YALMIP mark complex parts, further cones and rank limits by these fields.
    for name = {'xcomplex', 'ycomplex', 'scomplex', 'z', 'e', 'ep', 'p', 'rank', 'dualrank', 'sos'}
        value = ferropt.field(K, name{1});
        if isstruct(value)
            value = ~cellfun('isempty', struct2cell(value(:)));
        end
        if ~isempty(value) && ~((isnumeric(value) || islogical(value)) && ~any(value(:)))
            error('ferropt:value', 'K.%s is not supported, but only K.f, l, q, r and s.', name{1});
        end
    end
end

function layout = arrow(n)
    % Each row is [entry of the cone, row, column, weight].
    k = (2:n)';
    layout = [1 1 1 1; k.^0, k, k, k.^0; k, k.^0, k, k.^0];
end

function layout = rotated_arrow(n)
    k = (2:n - 1)';
    layout = [1 1 1 1; 2 * k.^0, k, k, 2 * k.^0; k + 1, k.^0, k, k.^0];
end

function layout = square(n)
    [i, j] = find(ones(n));
    layout = [(1:n^2)', i, j, 0.5 + 0.5 * (i == j)];
end
