function [blocks, gradient, constant] = matrix_terms(Prob, x, U)
    % The matrices A(x), the gradient of the sum of trace(U A(x)), and that sum's constant term.

    [orders, entries] = ferropt.matrix_table(Prob.PENOPT);
    factors = [1; x(:)];
    [first, second] = deal(entries(:, 2) + 1, entries(:, 3) + 1);
    halved = entries(:, 6) ./ (1 + (entries(:, 4) == entries(:, 5)));
    [blocks, weights] = deal(cell(size(orders)), 0 * halved);
    for k = 1:numel(orders)
        own = entries(:, 1) == k;
        half = accumarray(entries(own, 4:5), ...
                          halved(own) .* factors(first(own)) .* factors(second(own)), ...
                          orders([k k])');
        blocks{k} = half + half';
        weights(own) = 2 * halved(own) .* U{k}(entries(own, 4) + orders(k) * (entries(own, 5) - 1));
    end
    sums = accumarray([first; second], [weights .* factors(second); weights .* factors(first)], ...
                      size(factors));
    gradient = sums(2:end);
    constant = sum(weights(first == 1 & second == 1));
end
