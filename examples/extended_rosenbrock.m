function Prob = extended_rosenbrock(n)
    % EXTENDED_ROSENBROCK  n/2 independent Rosenbrock valleys, with the gradient only.
    %
    %   Example:
    %     Result = tomRun('sTrustr', extended_rosenbrock(1000), 1);

    Prob = conAssign(@objective, @gradient_of, [], [], [], [], 'extended Rosenbrock', ...
                     repmat([-1.2; 1], n / 2, 1));
end

function f = objective(x)
    odd = x(1:2:end);
    f = sum(100 * (x(2:2:end) - odd.^2).^2 + (1 - odd).^2);
end

function g = gradient_of(x)
    odd = x(1:2:end);
    valley = x(2:2:end) - odd.^2;
    g = reshape([-400 * odd .* valley - 2 * (1 - odd), 200 * valley]', [], 1);
end
