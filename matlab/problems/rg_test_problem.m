function [Prob, x] = rg_test_problem(varargin)
    % RG_TEST_PROBLEM  A test for minos on the matrix of a linear program.
    %
    %   [Prob, x] = rg_test_problem(A, kind) builds a problem with the solution x, where the
    %   objective is 0. A is a matrix, or a problem whose Prob.A is taken. The variables lie
    %   between 0 and 5. The first quarter of the rows are A*x + 0.1 at most, and the others
    %   are equations (Zabinyako and Kotelnikov, 2013). kind is
    %
    %     'rosenbrock'   the chained Rosenbrock function, from (-1.2, 1, ..., 1); the default
    %     'l1'           the l1 fit of a polynomial at 101 points, from 0; it is not smooth
    %
    %   Example:
    %     [Prob, x] = rg_test_problem([1 2 0 1; 0 1 1 1], 'rosenbrock');
    %     Result = minos(Prob);
    %
    %   See also minos, ralg, load_problem.

    [A, kind] = ferropt.padded('rg_test_problem', varargin, 1);
    if isfield(A, 'A')
        A = A.A;
    end
    if ~(isnumeric(A) && ismatrix(A) && size(A, 2) >= 2)
        error('ferropt:type', 'rg_test_problem needs a matrix of at least two columns.');
    end
    [m, n] = size(A);
    switch lower(ferropt.text(kind, 'The kind'))
        case {'', 'rosenbrock'}
            [x, start, name] = deal(ones(n, 1), [-1.2; ones(n - 1, 1)], 'chained Rosenbrock');
            [f, g] = deal(@rosenbrock, @rosenbrock_gradient);
        case 'l1'
            [x, start, name] = deal(ones(n, 1) / n, zeros(n, 1), 'l1 fit');
            powers = (0:0.01:1)'.^(0:n - 1);
            f = @(u) norm(powers * (u - x), 1);
            g = @(u) powers' * sign(powers * (u - x));
        otherwise
            error('ferropt:value', 'The kind must be ''rosenbrock'' or ''l1'', not ''%s''.', kind);
    end
    is_loose = (1:m)' <= m / 4;
    b_L = double(A) * x;
    b_U = b_L + 0.1 * is_loose;
    b_L(is_loose) = -Inf;
    Prob = conAssign(f, g, [], [], 0 * x, 0 * x + 5, name, start, [], [], A, b_L, b_U);
end

function f = rosenbrock(x)
    f = sum(100 * (x(2:end) - x(1:end - 1).^2).^2 + (1 - x(2:end)).^2);
end

function g = rosenbrock_gradient(x)
    valley = x(2:end) - x(1:end - 1).^2;
    g = [0; 200 * valley - 2 * (1 - x(2:end))] - [400 * x(1:end - 1) .* valley; 0];
end
