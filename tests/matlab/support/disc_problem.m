function Prob = disc_problem()
    % Minimise x1 + x2 with x'x <= 2 from (3, 4). The solution is (-1, -1), with multiplier -0.5.

    Prob = conAssign(@(x) x(1) + x(2), @(x) [1; 1], @(x) zeros(2), [], [], [], 'disc', [3; 4], ...
                     [], [], [], [], [], @(x) x' * x, @(x) 2 * x', @(x, lam) 2 * lam * eye(2), ...
                     [], [], 2);
end
