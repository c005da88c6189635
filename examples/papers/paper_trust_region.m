function calls = paper_trust_region(varargin)
    % PAPER_TRUST_REGION  Repeat the experiment of the thesis on trust-region methods.
    %
    %   It prints the calls of the objective after which BFGS in the full space and BFGS in the span
    %   of the gradients reach a gradient shorter than 1e-3. NaN means that 2,000 iterations or a
    %   minute were not enough. Both take Steihaug's step with the parameters of section 4.2. Where
    %   the paper leaves a subspace of dimension 100 for the full space, tr_subspace compresses it.
    %
    %   Six problems are generated, and the others need the CUTEst collection as .nl files. A
    %   regular expression picks the problems.
    %
    %   Example:
    %     calls = paper_trust_region('nondia');

    % The name, and the paper's calls in the full space and in the subspace.
    paper = chosen_rows({'biggsb1', NaN, NaN; 'curly10', NaN, NaN; 'curly20', NaN, NaN
                         'curly30', NaN, NaN; 'edensch', 117, NaN; 'freuroth', NaN, NaN
                         'linverse', 224, 371; 'msqrtals', NaN, NaN; 'msqrtbls', NaN, NaN
                         'noncvxu2', NaN, NaN; 'nondia', 11, 8; 'nondquar', 144, 103
                         'penalty1', 83, NaN; 'power', 645, 820; 'quartc', 281, NaN
                         'sinquad', 26, 37; 'sparsine', NaN, NaN; 'spmsrtls', 210, 275
                         'vareigvl', 146, 245; 'woods', NaN, NaN}, varargin);
    classic = struct('Curvature', 'bfgs', 'Step', 'steihaug', 'Radius', 1, 'Tau1', 0, ...
                     'Tau2', 0.95, 'Alpha1', 0.25, 'Alpha2', 3.5, 'OptimalityTolerance', 1e-14, ...
                     'FunctionTolerance', 0, 'Threads', 1);
    subspace = classic;
    [subspace.Nu, subspace.Mu1, subspace.Mu2] = deal(1e-3, 0.1, 0.3);

    [calls, seconds] = deal(nan(size(paper, 1), 2), [0, 0]);
    fprintf('\n%-10s %11s %6s %8s %11s %6s %8s\n', '', 'full space', 'paper', 'seconds', ...
            'subspace', 'paper', 'seconds');
    for k = 1:size(paper, 1)
        [f, g, x] = problem(paper{k, 1});
        if ~isempty(x)
            [calls(k, 1), seconds(1)] = solve('sTrustr', f, g, x, classic);
            [calls(k, 2), seconds(2)] = solve('tr_subspace', f, g, x, subspace);
            fprintf('%-10s %11d %6d %8.2f %11d %6d %8.2f\n', paper{k, 1}, ...
                    [calls(k, :); paper{k, 2:3}; seconds]);
        end
    end
    fprintf('%-10s %11d %6d %20d %6d\n', 'solved', ...
            [sum(isfinite(calls), 1); sum(isfinite(cell2mat(paper(:, 2:3))), 1)]);
end

function [calls, seconds] = solve(solver, f, g, x, options)
    % The paper's stopping test is not Ferropt's, so the gradient function ends the solve.
    count = containers.Map('calls', 0);
    Prob = conAssign(@(x) counted(f, x, count), @(x) tested(g, x), [], [], [], [], '', x);
    [Prob.FERROPT, Prob.optParam.MaxIter, Prob.MaxCPU] = deal(options, 2000, 60);
    started = tic;
    try
        tomRun(solver, Prob);
        calls = NaN;
    catch ending
        if ~strcmp(ending.identifier, 'paper:solved')
            rethrow(ending);
        end
        calls = count('calls');
    end
    seconds = toc(started);
end

function value = counted(f, x, count)
    count('calls') = count('calls') + 1; %#ok
    value = f(x);
end

function gradient = tested(g, x)
    gradient = g(x);
    if norm(gradient) < 1e-3
        error('paper:solved', 'The gradient is short enough.');
    end
end

function [f, g, x] = problem(name)
    i = (1:1000)';
    switch name
        case 'nondia'
            r = @(x) x(1) - x(1:end - 1).^2;
            f = @(x) (x(1) - 1)^2 + 100 * sum(r(x).^2);
            g = @(x) (i == 1) * (2 * x(1) - 2 + 200 * sum(r(x))) - 400 * x .* [r(x); 0];
            x = -1 + 0 * i;
        case 'nondquar'
            A = spdiags(ones(998, 2), [0 1], 998, 1000) + sparse(1:998, 1000, 1);
            B = sparse([1 1 2 2], [1 2 999 1000], [1 -1 1 -1]);
            f = @(x) sum((A * x).^4) + sum((B * x).^2);
            g = @(x) 4 * A' * (A * x).^3 + 2 * B' * (B * x);
            x = -(-1).^i;
        case 'penalty1'
            f = @(x) 1e-5 * sum((x - 1).^2) + (x' * x - 0.25)^2;
            g = @(x) 2e-5 * (x - 1) + 4 * (x' * x - 0.25) * x;
            x = i;
        case 'power'
            [f, g, x] = deal(@(x) (i' * x.^2)^2, @(x) 4 * (i' * x.^2) * i .* x, 1 + 0 * i);
        case 'quartc'
            [f, g, x] = deal(@(x) sum((x - i).^4), @(x) 4 * (x - i).^3, 2 + 0 * i);
        case 'woods'
            % The six residuals of each group of four variables are A*x - S*x.^2 - b.
            A = kron(speye(250), [0 10 0 0; 1 0 0 0; 0 0 0 sqrt(90); 0 0 1 0
                                  sqrt(10) * [0 1 0 1]; sqrt(0.1) * [0 1 0 -1]]);
            S = kron(speye(250), sparse([1 3], [1 3], [10 sqrt(90)], 6, 4));
            r = @(x) A * x - S * x.^2 - repmat([0; 1; 0; 1; 2 * sqrt(10); 0], 250, 1);
            [f, g] = deal(@(x) sum(r(x).^2), @(x) 2 * A' * r(x) - 4 * x .* (S' * r(x)));
            x = repmat([-3; -1], 500, 1);
        otherwise
            Prob = public_problem('trust-region', name, 'the CUTEst collection');
            [f, g, x] = deal([]);
            if ~isempty(Prob)
                [f, g] = deal(@(x) Prob.FUNCS.f(x, Prob), @(x) Prob.FUNCS.g(x, Prob));
                x = Prob.x_0;
            end
    end
end
