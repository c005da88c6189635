function Prob = completed(Prob, sizes)
    % Prob with its counts set and its bounds as full columns. sizes comes from the gateway.

    n = sizes(1);
    m = sizes(2);
    Prob.N = n;
    Prob.mLin = m;
    Prob.QP.c = column(Prob.QP.c, n, 0);
    Prob.x_L = column(Prob.x_L, n, -Inf);
    Prob.x_U = column(Prob.x_U, n, Inf);
    Prob.b_L = column(Prob.b_L, m, -Inf);
    Prob.b_U = column(Prob.b_U, m, Inf);
    Prob.mNonLin = sizes(3);
    Prob.c_L = column(Prob.c_L, sizes(3), -Inf);
    Prob.c_U = column(Prob.c_U, sizes(3), Inf);
    Prob.x_0 = column(Prob.x_0, n, 0);
    Prob.QP.F = double(Prob.QP.F);
    if m == 0
        Prob.A = zeros(0, n);
    elseif ~isa(Prob.A, 'double')
        Prob.A = double(Prob.A);
    end
end

function value = column(value, count, default)
    if isempty(value)
        value = default + zeros(count, 1);
    else
        value = full(double(value(:)));
    end
end
