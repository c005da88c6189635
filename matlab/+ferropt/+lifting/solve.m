function Result = solve(solver, Prob, F, Z)
    % Solves a checked Prob with further variables z and further rows,
    %
    %   minimise Z.c' * [x; z] + z' * Z.F * z / 2   with   Z.b_L <= Z.S * r(x) + Z.B * z <= Z.b_U,
    %
    % where z starts at Z.x_0 and is at least Z.x_L, and F has the functions. Result is in the
    % terms of Prob, but for KKT. Its g_k is the part of the gradient that the rows of Prob balance.

    if Prob.ObjSense ~= 1
        error('ferropt:solver', 'This solver only minimises, but Prob.ObjSense is not 1.');
    end
    Lifted = with_variables(Prob, F.start, Z);
    if isfield(F, 'C')
        Lifted.A = [Lifted.A; Z.S * F.C, Z.B];
        Lifted.b_L = [Prob.b_L; Z.b_L + Z.S * F.y];
        Lifted.b_U = [Prob.b_U; Z.b_U + Z.S * F.y];
    end
    if ~(isfield(F, 'C') && isempty(F.c))
        Lifted = with_functions(Lifted, Prob, F, Z);
    end
    Result = restricted(ferropt.solve(solver, Lifted), Prob, Lifted, F, Z);
end

function Lifted = with_variables(Prob, start, Z)
    n = Prob.N;
    count = numel(Z.x_0);
    Z.x_0(~isfinite(Z.x_0) | imag(Z.x_0) ~= 0) = 0;
    Lifted = Prob;
    Lifted.QP = struct('c', Z.c, 'F', [sparse(n, n + count); sparse(count, n), Z.F], ...
                       'qc', {ferropt.field(Prob.QP, 'qc')});
    Lifted.x_0 = [start; Z.x_0];
    Lifted.x_L = [Prob.x_L; Z.x_L];
    Lifted.x_U = [Prob.x_U; Inf(count, 1)];
    Lifted.A = [sparse(Prob.A), sparse(Prob.mLin, count)];
    for name = {'FUNCS', 'USER', 'LS', 'AMPL', 'HessPattern', 'd2cPattern', 'd2LPattern', ...
                'WarmStart', 'NumDiff'}
        Lifted.(name{1}) = [];
    end
    % A size of zero is left open, and a step must be positive.
    entries = {'size_x', 'DiffInt', 'CentralDiff'; 0, 1e-6, 1e-6};
    for entry = entries(:, isfield(Prob.optParam, entries(1, :)))
        given = Prob.optParam.(entry{1});
        if any(numel(given) == [1, n])
            Lifted.optParam.(entry{1}) = [given(:) + zeros(n, 1); entry{2} + zeros(count, 1)];
        end
    end
end

function Lifted = with_functions(Lifted, Prob, F, Z)
    % A missing Jacobian is marked by NaN, and so differenced, if the other one is given.
    [n, count] = deal(Prob.N, numel(Z.x_0));
    blocks = struct('value', F.c, 'slope', F.dc, 'pattern', Prob.ConsPattern, ...
                    'S', speye(Prob.mNonLin), 'B', sparse(Prob.mNonLin, count));
    blocks = blocks(~isempty(F.c));
    if ~isfield(F, 'C')
        blocks(end + 1) = struct('value', F.r, 'slope', F.J, 'pattern', Prob.JacPattern, ...
                                 'S', Z.S, 'B', Z.B);
        [Lifted.c_L, Lifted.c_U] = deal([Prob.c_L; Z.b_L], [Prob.c_U; Z.b_U]);
        Lifted.CALLER.counts_rows = true;
    end
    is_given = ~cellfun('isempty', {blocks.slope});
    patterns = cell(numel(blocks), 1);
    for k = 1:numel(blocks)
        pattern = sparse(blocks(k).pattern ~= 0);
        if isempty(pattern)
            pattern = sparse(true(size(blocks(k).S, 2), n));
        end
        patterns{k} = [abs(blocks(k).S) * pattern, blocks(k).B];
        if ~is_given(k)
            unknown = spfun(@(entries) NaN * entries, double(pattern));
            blocks(k).slope = @(~) unknown;
        end
    end
    Lifted.ConsPattern = vertcat(patterns{:});
    Lifted.FUNCS.c = @(u) values(blocks, u(1:n), u(n + 1:end));
    if any(is_given)
        Lifted.FUNCS.dc = @(u) slopes(blocks, u(1:n));
        [Lifted.ConsDiff, Lifted.CheckNaN] = deal(0, Prob.CheckNaN || ~all(is_given));
    end
end

function c = values(blocks, x, z)
    c = [];
    for block = blocks
        value = double(block.value(x));
        if numel(value) ~= size(block.S, 2)
            error('ferropt:size', 'A function returned %d values, but %d were expected.', ...
                  numel(value), size(block.S, 2));
        end
        c = [c; block.S * value + block.B * z]; %#ok
    end
end

function dc = slopes(blocks, x)
    dc = [];
    for block = blocks
        slope = double(block.slope(x));
        if isvector(slope) && size(block.S, 2) == 1
            slope = slope(:).';
        elseif ~isequal(size(slope), [size(block.S, 2), numel(x)])
            error('ferropt:size', 'A Jacobian must be %dx%d, but is %dx%d.', ...
                  size(block.S, 2), numel(x), size(slope, 1), size(slope, 2));
        end
        dc = [dc; block.S * sparse(slope), block.B]; %#ok
    end
end

function Result = restricted(Result, Prob, Lifted, F, Z)
    x = (1:Prob.N)';
    linear = (1:Prob.mLin)';
    nonlinear = (1:Prob.mNonLin)';
    own = [linear; size(Lifted.A, 1) + nonlinear];
    added = 1:numel(Result.y_k);
    added(own) = [];
    rows = [Lifted.A; Result.cJac];
    rows(end + 1:numel(Result.y_k), :) = 0;
    Result.g_k = Result.g_k(x) - rows(added, x)' * Result.y_k(added, 1);
    Result.v_k = [Result.v_k(x); Result.y_k(own, 1)];
    for part = {'x_k', 'xState', 'y_k', 'Ax', 'bState', 'c_k', 'cState'
                x, x, own, linear, linear, nonlinear, nonlinear}
        Result.(part{1}) = reshape(Result.(part{1})(part{2}), [], 1);
    end
    Result.x_0 = Prob.x_0;
    Result.cJac = rows(own(Prob.mLin + 1:end), x);
    Result.H_k = [];
    Result.Certificate = [];
    Result.QP.B = Result.QP.B(x);
    if isfield(F, 'C')
        Result.r_k = F.C * Result.x_k - F.y;
        Result.J_k = F.C;
    else
        % The first rows of Z.S are those of the identity.
        [Result.r_k, Result.J_k] = deal(F.r(Result.x_k), rows(added(1:size(Z.S, 2)), x));
        [Result.ResEv, Result.JacEv] = deal(Result.ConstrEv, Result.ConJacEv);
    end
    optParam = Result.Prob.optParam;
    names = {'size_x', 'DiffInt', 'CentralDiff'};
    for name = names(isfield(Prob.optParam, names))
        optParam.(name{1}) = Prob.optParam.(name{1});
    end
    Result = ferropt.with_prob(Result, Prob, optParam);
end
