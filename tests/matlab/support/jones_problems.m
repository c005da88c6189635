function problems = jones_problems()
    % The nine test functions of Jones, Perttunen and Stuckman (1993). Each row has the name, f, the
    % bounds, the minimum, and the evaluations in which their DIRECT came within 0.01% of it.

    centres = [4 4 4 4; 1 1 1 1; 8 8 8 8; 6 6 6 6; 3 7 3 7; 2 9 2 9; 5 5 3 3; 8 1 8 1; 6 2 6 2
               7 3.6 7 3.6];
    widths = [1; 2; 2; 4; 4; 6; 3; 7; 5; 5] / 10;
    shekel = @(m) @(x) -sum(1 ./ (sum((centres(1:m, :) - x').^2, 2) + widths(1:m)));
    hartman = @(A, P) @(x) -[1 1.2 3 3.2] * exp(-sum(A .* (P / 1e4 - x').^2, 2));
    three = hartman([3 10 30; 0.1 10 35; 3 10 30; 0.1 10 35], ...
                    [3689 1170 2673; 4699 4387 7470; 1091 8732 5547; 381.5 5743 8828]);
    six = hartman([10 3 17 3.5 1.7 8; 0.05 10 17 0.1 8 14; 3 3.5 1.7 10 17 8
                   17 8 0.05 10 0.1 14], ...
                  [1312 1696 5569 124 8283 5886; 2329 4135 8307 3736 1004 9991
                   2348 1451 3522 2883 3047 6650; 4047 8828 8732 5743 1091 381]);
    branin = @(x) (x(2) - 5.1 * x(1)^2 / (4 * pi^2) + 5 * x(1) / pi - 6)^2 + ...
        10 * (1 - 1 / (8 * pi)) * cos(x(1)) + 10;
    camel = @(x) (4 - 2.1 * x(1)^2 + x(1)^4 / 3) * x(1)^2 + x(1) * x(2) + 4 * (x(2)^2 - 1) * x(2)^2;
    shubert = @(x) prod(cos(x * (2:6) + (1:5)) * (1:5)');
    problems = {'Shekel 5', shekel(5), zeros(4, 1), 10 * ones(4, 1), -10.1531997, 155
                'Shekel 7', shekel(7), zeros(4, 1), 10 * ones(4, 1), -10.4029406, 145
                'Shekel 10', shekel(10), zeros(4, 1), 10 * ones(4, 1), -10.5364098, 145
                'Hartman 3', three, zeros(3, 1), ones(3, 1), -3.8627821, 199
                'Hartman 6', six, zeros(6, 1), ones(6, 1), -3.3223680, 571
                'Goldstein-Price', @(x) goldstein_price(x(1), x(2)), [-2; -2], [2; 2], 3, 191
                'Branin', branin, [-5; 0], [10; 15], 0.3978874, 195
                'Six-hump camel', camel, [-3; -2], [3; 2], -1.0316285, 285
                'Shubert', shubert, [-10; -10], [10; 10], -186.7309088, 2967};
end

function f = goldstein_price(a, b)
    f = (1 + (a + b + 1)^2 * (19 - 14 * a + 3 * a^2 - 14 * b + 6 * a * b + 3 * b^2)) * ...
        (30 + (2 * a - 3 * b)^2 * (18 - 32 * a + 12 * a^2 + 48 * b - 36 * a * b + 27 * b^2));
end
