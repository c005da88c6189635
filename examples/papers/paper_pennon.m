function [quadratic, semidefinite] = paper_pennon(varargin)
    % PAPER_PENNON  Repeat the experiments of the thesis on iterative solvers in PENNON.
    %
    %   It prints the Newton steps with Cholesky's factorisation and with conjugate gradients, and
    %   the iterations of those, on convex QPs (section 6.3) and on SDPs (section 6.2.2). A star
    %   marks a solve that did not end as optimal within a minute, and NaN one that the paper
    %   lacks. The SDPs have the paper's tolerance of 1e-4 and, like it, no preconditioner. The QPs
    %   have the default one.
    %
    %   The CVXQP and HUES problems are generated. The others need the collection of Maros and
    %   Meszaros, or SDPLIB. paper_pennon(pattern) picks the problems by a regular expression, and
    %   paper_pennon(pattern, preconditioner) names a preconditioner for the QPs. Without outputs,
    %   it draws how the residuals of CG and QMR fall in a first Newton system (section 6.2.3).
    %
    %   Example:
    %     quadratic = paper_pennon('CVXQP2_M');

    % The name, the paper's Newton steps by Cholesky and by CG, and its iterations of CG.
    programs = {'AUG2D', 10, 11, 1365; 'AUG3D', 6, 6, 128; 'CONT-050', 24, 22, 11423
                'CONT-200', 34, NaN, NaN; 'CVXQP1_M', 25, 24, 13136; 'CVXQP2_M', 22, 22, 3714
                'CVXQP3_M', 37, 53, 63368; 'CVXQP1_L', 28, 63, 411654; 'CVXQP2_L', 27, 33, 18253
                'CVXQP3_L', 25, 32, 69057; 'HUES-MOD', NaN, 47, 2275; 'HUESTIS', NaN, 47, 2280
                'QBANDM', 37, 310, 251876; 'QSHIP04S', 43, 57, 46853; 'QSHIP12S', 46, 67, 92946
                'QSHIP08L', 46, 70, 90557; 'QSHIP12L', 48, 87, 263543; 'QSHELL', NaN, NaN, 334343
                'QPCBLEND', NaN, NaN, 6322};
    matrices = {'theta2', 47, 50, 339; 'theta3', 52, 63, 367; 'theta4', 57, 64, 421
                'theta5', 61, 62, 412; 'theta6', 52, 59, 420; 'control1', 45, 51, 1085
                'control3', 63, 68, 9553; 'control4', 110, 108, 33837; 'control5', 88, 94, 45118
                'control6', 120, 108, 71735; 'truss7', NaN, 129, 3755};
    preconditioner = [varargin(2:end), {'auto'}];
    quadratic = compare(chosen_rows(programs, varargin), @quadratic_program, preconditioner{1});
    semidefinite = compare(chosen_rows(matrices, varargin), @semidefinite_program, 'none');
    if nargout == 0 && can_plot()
        draw_residuals();
    end
end

function figures = compare(paper, problem, preconditioner)
    % Each row has the Newton steps and CG's iterations, the exit flags, and the objectives.
    figures = nan(size(paper, 1), 7);
    fprintf('\n%-10s %9s %6s %7s %9s %6s %7s %11s %7s\n', '', 'Cholesky', 'paper', 'seconds', ...
            'CG', 'paper', 'seconds', 'iterations', 'paper');
    for k = 1:size(paper, 1)
        Prob = problem(paper{k, 1});
        if ~isempty(Prob)
            [Prob.MaxCPU, Prob.FERROPT.Threads] = deal(60, 1);
            Direct = pennon(Prob);
            Prob.FERROPT.Preconditioner = preconditioner;
            Krylov = pennon_cg(Prob);
            figures(k, :) = [Direct.PENOPT.iresults(2), Krylov.PENOPT.iresults(2), ...
                             Krylov.MinorIter, Direct.ExitFlag, Krylov.ExitFlag, ...
                             Direct.f_k, Krylov.f_k];
            stars = char(' ' + ('*' - ' ') * (figures(k, 4:5) ~= 0));
            fprintf('%-10s %8d%c %6d %7.2f %8d%c %6d %7.2f %11d %7d\n', paper{k, 1}, ...
                    figures(k, 1), stars(1), paper{k, 2}, Direct.REALtime, figures(k, 2), ...
                    stars(2), paper{k, 3}, Krylov.REALtime, figures(k, 3), paper{k, 4});
        end
    end
end

function Prob = quadratic_program(name)
    if strncmp(name, 'CVXQP', 5)
        n = 1000 * 10^(name(end) == 'L');
        m = n * [0.5, 0.25, 0.75] * (name(6) == '123')';
        % Row i of this has the given weights at the variables k*i, modulo n.
        cyclic = @(k, weights) sparse(repmat((1:n)', 1, 3), mod((1:n)' * k - 1, n) + 1, ...
                                      repmat(weights, n, 1));
        [S, A] = deal(cyclic([1 2 3], [1 1 1]), cyclic([1 4 5], [1 2 3]));
        Prob = qpAssign(S' * spdiags((1:n)', 0, n, n) * S, zeros(n, 1), A(1:m, :), ...
                        6 * ones(m, 1), 6 * ones(m, 1), 0.1 * ones(n, 1), 10 * ones(n, 1));
    elseif strncmp(name, 'HUES', 4)
        % The densities of 10,000 shells give the Earth its mass and its moment of inertia.
        n = 10000;
        r = (0:n) / n;
        Prob = qpAssign(2 * speye(n) / n^strcmp(name, 'HUES-MOD'), zeros(n, 1), ...
                        [diff(r.^3) / 3; diff(r.^5) / 5], [1835.2; 909.8], [1835.2; 909.8], ...
                        zeros(n, 1));
    else
        Prob = public_problem('maros-meszaros', name, 'the QPs of Maros and Meszaros');
    end
end

function Prob = semidefinite_program(name)
    Prob = public_problem('sdplib', name, 'SDPLIB');
    if ~isempty(Prob)
        Prob.FERROPT = struct('FeasibilityTolerance', 1e-4, 'OptimalityTolerance', 1e-4);
    end
end

function draw_residuals()
    % Like theta2, this is the Lovasz number of a graph with 100 vertices and about 500 edges.
    [i, j] = find(triu(mod((1:100)' * (1:100).^2 + (1:100)'.^3, 97) < 10, 1));
    Prob = lovasz_theta(100, [i, j]);
    Prob.optParam = struct('MaxIter', 1, 'MinorIter', 1);
    [residuals, methods] = deal(10.^(-1:-1:-12), {'cg', 'qmr'});
    iterations = zeros(numel(residuals), 2);
    for k = 1:numel(iterations)
        [r, m] = ind2sub(size(iterations), k);
        Prob.FERROPT = struct('LinearSolver', methods{m}, 'Preconditioner', 'none', ...
                              'KrylovTolerance', residuals(r));
        iterations(k) = getfield(pennon_cg(Prob), 'MinorIter');
    end
    clf;
    semilogy(iterations(:, 1), residuals, 'o-', iterations(:, 2), residuals, 'x--');
    legend('CG', 'QMR');
    xlabel('iterations');
    ylabel('relative residual');
end
