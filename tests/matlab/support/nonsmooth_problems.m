function problems = nonsmooth_problems()
    % Standard tests, each with its least value in f_opt (Luksan and Vlcek, 2000; Haarala, 2004).

    problems = {assigned(@maxquad, 'MAXQUAD', ones(10, 1), -0.8414083346), ...
                assigned(@chained_cb3, 'chained CB3', 2 * ones(50, 1), 98), ...
                assigned(@shor, 'Shor', [0; 0; 0; 0; 1], 22.6001620958)};
end

function Prob = assigned(both, name, start, least)
    Prob = conAssign(@(x) both(x), @(x) second_output(both, x), [], [], [], [], name, start);
    Prob.f_opt = least;
end

function g = second_output(both, x)
    [~, g] = both(x);
end

function [f, g] = maxquad(x)
    f = -Inf;
    i = (1:10)';
    for k = 1:5
        A = triu(exp(i ./ i') .* cos(i * i') * sin(k), 1);
        A = A + A';
        A = A + diag(i / 10 * abs(sin(k)) + sum(abs(A), 2));
        b = exp(i / k) .* sin(i * k);
        if x' * (A * x - b) > f
            [f, g] = deal(x' * (A * x - b), 2 * A * x - b);
        end
    end
end

function [f, g] = chained_cb3(x)
    [u, v] = deal(x(1:end - 1), x(2:end));
    rise = 2 * exp(v - u);
    [pieces, active] = max([u.^4 + v.^2, (2 - u).^2 + (2 - v).^2, rise], [], 2);
    chosen = active == 1:3;
    f = sum(pieces);
    g = [sum(chosen .* [4 * u.^3, 2 * u - 4, -rise], 2); 0] + ...
        [0; sum(chosen .* [2 * v, 2 * v - 4, rise], 2)];
end

function [f, g] = shor(x)
    centres = [0 0 0 0 0; 2 1 1 1 3; 1 2 1 1 2; 1 4 1 2 2; 3 2 1 0 1
               0 2 1 0 1; 1 1 1 1 1; 1 0 1 2 1; 0 0 2 1 0; 1 1 2 0 0];
    weights = [1; 5; 10; 2; 4; 3; 1.7; 2.5; 6; 3.5];
    [f, k] = max(weights .* sum((x' - centres).^2, 2));
    g = 2 * weights(k) * (x - centres(k, :)');
end
