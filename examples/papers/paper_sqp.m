function means = paper_sqp(count)
    % PAPER_SQP  Repeat the comparison of the thesis on SQP methods.
    %
    %   It prints the mean time, iterations and relative errors in x and f of four solvers, as
    %   Tables 5.3 to 5.6 do. The paper does not say which 112 of Schittkowski's problems it took.
    %   These are generated with the same dimensions, a quadratic constraint each, and a known
    %   solution. They are convex, so no other local minimum adds to their errors as it does in the
    %   paper. auto stands for the paper's fmincon, which also picks among the others. It picks
    %   filterSQP here, and Ferropt's conSolve with BFGS is the method of its snopt, so the four
    %   rows show two methods.
    %
    %   paper_sqp(count) solves only so many problems. Without outputs, it draws the paper's graphs
    %   of those four figures by dimension.
    %
    %   Example:
    %     means = paper_sqp(3);

    dimensions = repelem([2:10, 13, 15, 20, 50], [47 18 10 5 5 7 3 3 4 2 6 1 1]);
    if nargin > 0
        dimensions = dimensions(round(linspace(1, end, count)));
    end
    solvers = {'conSolve', 'auto', 'snopt', 'filterSQP'};
    headings = {'seconds', 'iterations', 'error in x', 'error in f'};
    paper = [10.4583 26.8 5.1584 1.0561; 1.5042 45 444.8575 0.4034
             2.1692 51.3 0.3591 0.2179; 0.7273 35.5 3.0464 0.2239];

    figures = zeros(numel(dimensions), 4, 4);
    solved = zeros(1, 4);
    for k = 1:numel(dimensions)
        [Prob, x, f] = planted_problem(dimensions(k), k);
        for s = 1:4
            % The paper's conSolve uses BFGS.
            Prob.Solver.Alg = 2 * (s == 1);
            Result = tomRun(solvers{s}, Prob);
            solved(s) = solved(s) + (Result.ExitFlag == 0);
            figures(k, s, :) = [Result.REALtime, Result.Iter, norm(Result.x_k - x) / norm(x), ...
                                abs(Result.f_k / f - 1)];
        end
    end

    means = squeeze(mean(figures, 1));
    fprintf('\n%-10s solved%s\n', '', sprintf('%12s    paper', headings{:}));
    for s = 1:4
        fprintf('%-10s %6d%s\n', solvers{s}, solved(s), ...
                sprintf('%12.3g%9.3g', [means(s, :); paper(s, :)]));
    end
    if nargout == 0 && can_plot()
        clf;
        sizes = unique(dimensions)';
        averaging = (sizes == dimensions) ./ sum(sizes == dimensions, 2);
        for h = 1:4
            subplot(2, 2, h);
            loglog(sizes, max(averaging * figures(:, :, h), eps), '.-');
            xlabel('variables');
            title(headings{h});
        end
        legend(solvers);
    end
end

function [Prob, x, f] = planted_problem(n, seed)
    % The constraints are balls, and those with a multiplier v pass through x. Every seventh problem
    % has the first as an equation. The objective's linear term makes x stationary.
    m = ceil(0.7 * n) + 1;
    x = 2 + sin(seed * (1:n)');
    centres = x + 3 * cos(seed + (1:n)' * (1:m).^2);
    v = (mod(1:m, 2) == 1)' .* (1.5 + sin(seed * (1:m)'));
    c = @(u) sum((u - centres).^2, 1)';
    dc = @(u) 2 * (u - centres)';
    c_U = c(x) + (v == 0);
    c_L = -inf(m, 1);
    if mod(seed, 7) == 0
        c_L(1) = c_U(1);
    end
    weights = 10.^sin(seed + (1:n)');
    cost = -dc(x)' * v;
    f = 1 + sum(weights);
    Prob = conAssign(@(u) 1 + weights' * cosh(u - x) + cost' * (u - x), ...
                     @(u) weights .* sinh(u - x) + cost, @(u) diag(weights .* cosh(u - x)), ...
                     [], [], [], '', zeros(n, 1), [], [], [], [], [], ...
                     c, dc, @(u, y) 2 * sum(y) * eye(n), [], c_L, c_U);
end
