function [K, Result] = output_feedback(A, B, C)
    % OUTPUT_FEEDBACK  A small gain K that makes A + BKC stable, from a bilinear matrix inequality.
    %
    %   Minimises trace(P) + |K|^2 with (A + BKC)'P + P(A + BKC) <= -I and P >= I.
    %
    %   Example:
    %     K = output_feedback([0 1; 1 -1], [0; 1], [1 0]);

    [basis, shape] = deal(symmetric_basis(size(A, 1)), [size(B, 2), size(C, 1)]);
    [count, gains] = deal(numel(basis), prod(shape));
    each = @(f) cellfun(f, basis, 'UniformOutput', false);
    SDP = struct('Q', {[{eye(size(A))}, each(@(E) A' * E + E * A)], ...
                       [{eye(size(A))}, each(@uminus)]}, 'Qidx', 0:count, 'K', {{}}, 'Kidx', []);
    for k = 1:gains
        [i, j] = ind2sub(shape, k);
        loop = B(:, i) * C(j, :);
        SDP(1).K = [SDP(1).K, each(@(E) loop' * E + E * loop)];
        SDP(1).Kidx = [SDP(1).Kidx; (1:count)', count + k + zeros(count, 1)];
    end
    traces = [cellfun(@(E) full(trace(E)), basis), zeros(1, gains)]';
    F = diag([zeros(1, count), 2 * ones(1, gains)]);
    Result = tomRun('penbmi', bmiAssign(F, traces, SDP, [], [], [], [], [], traces));
    K = reshape(Result.x_k(count + 1:end), shape);
end
