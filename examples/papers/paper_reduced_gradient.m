function [smooth, nonsmooth] = paper_reduced_gradient(varargin)
    % PAPER_REDUCED_GRADIENT  Repeat Tables 2 to 4 of Zabinyako and Kotelnikov (2013).
    %
    %   Tables 2 and 3 minimise Rosenbrock's function by conjugate gradients and by BFGS, and Table
    %   4 an l1 fit by the r-algorithm. Calls are those of the objective and of the gradient
    %   together. Table 4 also gives the calls after which the objective is as low as the paper's.
    %   The constraints need Netlib's linear programs, and gesa2 from MIPLIB 3. A regular expression
    %   picks the problems.
    %
    %   Example:
    %     paper_reduced_gradient('kb2');

    % The name, the paper's calls, and its error in x.
    table_2 = {'sc105', 4455, 5e-8; 'recipe', 14135, 3e-7; 'share2b', 6944, 3e-7
               'grow15', 6590, 2e-8; 'finnis', 38221, 3e-8; 'scorpion', 7302, 2e-8
               'grow22', 3080, 3e-8; 'gesa2', 182569, 1e-8; 'bnl2', 309499, 5e-8
               'maros-r7', 3137, 9e-7};
    table_3 = {'sc105', 1019, 6e-11; 'kb2', 105, 3e-7; 'recipe', 1334, 2e-8; 'sc50a', 114, 1e-9
               'sc50b', 106, 1e-11; 'share2b', 495, 3e-10; 'grow15', 2277, 5e-9
               'finnis', 7296, 3e-8; 'scorpion', 1423, 6e-9; 'grow22', 1207, 3e-8};
    % The name, the paper's calls, and its objective.
    table_4 = {'sc105', 739, 4.7e-6; 'kb2', 3439, 2.6e-6; 'recipe', 3096, 2.2e-4
               'sc50a', 1679, 3.6e-8; 'sc50b', 1238, 2.9e-8; 'share2b', 2705, 2.3e-5};

    smooth = [rosenbrock_table('Table 2', 'cg-pr', chosen_rows(table_2, varargin))
              rosenbrock_table('Table 3', 'bfgs', chosen_rows(table_3, varargin))];
    nonsmooth = fit_table(chosen_rows(table_4, varargin));
end

function figures = rosenbrock_table(heading, direction, paper)
    % Each row has the exit flag, the error in x, and the calls.
    figures = nan(size(paper, 1), 3);
    fprintf('\n%-10s %4s %9s %7s %7s %7s\n', heading, 'flag', '|x - 1|', 'paper', 'calls', 'paper');
    for k = 1:size(paper, 1)
        Linear = linear_program(paper{k, 1});
        if ~isempty(Linear)
            [Prob, x] = rg_test_problem(Linear);
            Prob.FERROPT = struct('Direction', direction, 'OptimalityTolerance', 1e-7);
            Result = minos(Prob);
            figures(k, :) = [Result.ExitFlag, norm(Result.x_k - x, Inf), calls_of(Result)];
            fprintf('%-10s %4d %9.1e %7.0e %7d %7d\n', paper{k, 1}, figures(k, 1:2), ...
                    paper{k, 3}, figures(k, 3), paper{k, 2});
        end
    end
    fprintf('%-33s %7d %7d\n', 'total', sum(figures(:, 3)), sum([paper{:, 2}]));
end

function figures = fit_table(paper)
    % Each row has the exit flag, the objective, the calls, and those to the paper's objective.
    figures = nan(size(paper, 1), 4);
    fprintf('\n%-10s %4s %9s %7s %7s %12s %7s\n', 'Table 4', 'flag', 'f', 'paper', 'calls', ...
            'to paper''s f', 'paper');
    for k = 1:size(paper, 1)
        Linear = linear_program(paper{k, 1});
        if ~isempty(Linear)
            Prob = rg_test_problem(Linear, 'l1');
            Result = ralg(Prob);
            figures(k, 1:3) = [Result.ExitFlag, Result.f_k, calls_of(Result)];
            Prob.optParam.MaxIter = Result.History.Iter(find(Result.History.f <= paper{k, 3}, 1));
            if ~isempty(Prob.optParam.MaxIter)
                figures(k, 4) = calls_of(ralg(Prob));
            end
            fprintf('%-10s %4d %9.1e %7.1e %7d %12d %7d\n', paper{k, 1}, figures(k, 1:2), ...
                    paper{k, 3}, figures(k, 3:4), paper{k, 2});
        end
    end
    fprintf('%-33s %7d %12d %7d\n', 'total', sum(figures(:, 3:4), 1), sum([paper{:, 2}]));
end

function Prob = linear_program(name)
    if strcmp(name, 'gesa2')
        Prob = public_problem('miplib3', name, 'MIPLIB 3');
    else
        Prob = public_problem('netlib', name, 'the Netlib LP collection');
    end
end

function count = calls_of(Result)
    count = Result.FuncEv + Result.GradEv;
end
