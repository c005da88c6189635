function bench_reduced_gradient()
    % Tables 2 to 4 of Zabinyako and Kotelnikov (2013), and the standard nonsmooth tests.

    rosenbrock_table('cg-pr', {'sc105', 'recipe', 'share2b', 'grow15', 'finnis', 'scorpion', ...
                               'grow22', 'gesa2', 'bnl2', 'maros-r7'}, ...
                     [4455 14135 6944 6590 38221 7302 3080 182569 309499 3137]);
    rosenbrock_table('bfgs', {'sc105', 'kb2', 'recipe', 'sc50a', 'sc50b', 'share2b', 'grow15', ...
                              'finnis', 'scorpion', 'grow22'}, ...
                     [1019 105 1334 114 106 495 2277 7296 1423 1207]);

    fprintf('\n%-12s %4s %9s %9s %7s\n', 'l1 fit', 'flag', 'f', 'paper', 'NF+NG');
    for row = {'sc105', 'kb2', 'recipe', 'sc50a', 'sc50b', 'share2b'
               4.7e-6, 2.6e-6, 2.2e-4, 3.6e-8, 2.9e-8, 2.3e-5}
        Result = ralg(rg_test_problem(linear_program(row{1}), 'l1'));
        fprintf('%-12s %4d %9.1e %9.1e %7d\n', row{1}, Result.ExitFlag, Result.f_k, row{2}, ...
                Result.FuncEv + Result.GradEv);
    end
    for Prob = nonsmooth_problems()
        Result = ralg(Prob{1});
        fprintf('%-12s %4d %9.1e %9s %7d\n', Result.Name, Result.ExitFlag, ...
                Result.f_k - Prob{1}.f_opt, '', Result.FuncEv + Result.GradEv);
    end
end

function Prob = linear_program(name)
    folder = getenv('FERROPT_PROBLEMS');
    files = [dir(fullfile(folder, 'netlib', [name '.mps*']))
             dir(fullfile(folder, [name '.mps*']))];
    Prob = load_problem(fullfile(files(1).folder, files(1).name));
end

function rosenbrock_table(direction, names, published)
    fprintf('\n%-12s %4s %9s %7s %7s %7s\n', direction, 'flag', '|x - 1|', 'NF+NG', 'paper', 's');
    counts = 0 * published;
    for k = 1:numel(names)
        [Prob, x] = rg_test_problem(linear_program(names{k}));
        Result = minos(with_fields(Prob, 'FERROPT.Direction', direction, 'MaxCPU', 60, ...
                                   'FERROPT.OptimalityTolerance', 1e-7, 'FERROPT.Threads', 1));
        counts(k) = Result.FuncEv + Result.GradEv;
        fprintf('%-12s %4d %9.1e %7d %7d %7.2f\n', names{k}, Result.ExitFlag, ...
                norm(Result.x_k - x, Inf), counts(k), published(k), Result.REALtime);
    end
    fprintf('%-27s %7d %7d\n', 'total', sum(counts), sum(published));
end
