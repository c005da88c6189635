function Prob = production_plan(periods, products)
    % PRODUCTION_PLAN  A generated multi-period planning problem of any size.
    %
    %   Prob = production_plan(periods, products) plans how much of each product to make,
    %   to store and to buy in, and how much overtime to work, so that demand is met at
    %   least cost. It has 3 * products + 1 variables and products + 1 rows a period.
    %
    %   Example:
    %     Result = tomRun('ipm_pc_chol', production_plan(52, 10), 1);

    count = periods * products;
    period = ceil((1:count)' / products);
    product = (1:count)' - products * (period - 1);
    % Irrational strides give irregular data without touching the random generator.
    irregular = @(stride) mod((1:count)' * stride, 1);
    demand = 20 + 15 * sin(period / 4 + product) + 20 * irregular(sqrt(2));
    hours = 0.5 + mod(product * sqrt(3), 1);

    % Variables: made, stored, bought; then overtime.
    identity = speye(count);
    carried = sparse(products + 1:count, 1:count - products, 1, count, count);
    balance = [identity, carried - identity, identity, sparse(count, periods)];
    workload = [sparse(period, 1:count, hours), sparse(periods, 2 * count), -speye(periods)];
    c = [4 + 2 * irregular(sqrt(5)); 0.1 + 0.4 * irregular(sqrt(7)); ...
         9 + 3 * irregular(sqrt(11)); 2 * ones(periods, 1)];
    x_U = [45 * ones(count, 1); 60 * ones(count, 1); Inf(count, 1); ...
           3 * products * ones(periods, 1)];
    Prob = lpAssign(c, [balance; workload], [demand; -Inf(periods, 1)], ...
                    [demand; 26 * products * ones(periods, 1)], zeros(size(c)), x_U, [], ...
                    'production plan');
end
