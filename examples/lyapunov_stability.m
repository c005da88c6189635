function P = lyapunov_stability(A)
    % LYAPUNOV_STABILITY  The matrix P of least trace with A'P + PA <= -I and P >= 0.
    %
    %   It is empty if there is none, and then dx/dt = Ax is not stable.
    %
    %   Example:
    %     P = lyapunov_stability([0 1; -2 -3]);

    [basis, matrix_of] = symmetric_basis(size(A, 1));
    each = @(f) cellfun(f, basis, 'UniformOutput', false);
    SDP = struct('Q', {[{eye(size(A))}, each(@(E) A' * E + E * A)], each(@uminus)}, ...
                 'Qidx', {0:numel(basis), 1:numel(basis)});
    Result = tomRun('pensdp', sdpAssign(cellfun(@(E) full(trace(E)), basis), SDP));
    P = [];
    if Result.ExitFlag == 0
        P = matrix_of(Result.x_k);
    end
end
