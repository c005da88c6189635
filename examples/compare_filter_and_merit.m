function summary = compare_filter_and_merit(problems)
    % COMPARE_FILTER_AND_MERIT  Judge the same SQP steps by a filter and by merit functions.
    %
    %   summary = compare_filter_and_merit(problems) takes a folder of .nl files, or a cell array
    %   of problems. It prints each method's successes, and over the problems that all solve its
    %   time, its iterations and its worst error in the optimality conditions.
    %
    %   Example:
    %     compare_filter_and_merit({hanging_chain(6), hanging_chain(20)});

    if ischar(problems)
        files = [dir(fullfile(problems, '*.nl')); dir(fullfile(problems, '*.nl.gz'))];
        problems = arrayfun(@(file) load_problem(fullfile(problems, file.name)), files, ...
                            'UniformOutput', false);
    end
    variants = {'filterSQP', 'filter'; 'filterSQP', 'l1'; 'conSolve', 'lagrangian'
                'conSolve', 'l1'; 'conSolve', 'han-powell'; 'conSolve', 'fletcher'};
    [solved, seconds, iterations, errors] = deal(zeros(numel(problems), size(variants, 1)));
    for k = 1:numel(problems)
        Prob = problems{k};
        [Prob.MIP, Prob.MaxCPU] = deal([], 10);
        for v = 1:size(variants, 1)
            Prob.FERROPT.Merit = variants{v, 2};
            Result = tomRun(variants{v, 1}, Prob);
            solved(k, v) = Result.ExitFlag == 0;
            seconds(k, v) = Result.REALtime;
            iterations(k, v) = Result.Iter;
            errors(k, v) = max([Result.KKT.primal, Result.KKT.dual, Result.KKT.gap]);
        end
    end

    common = all(solved, 2);
    summary = struct('solved', sum(solved, 1), 'seconds', sum(seconds(common, :), 1), ...
                     'iterations', sum(iterations(common, :), 1), ...
                     'error', max([0 * solved(1, :); errors(common, :)], [], 1));
    fprintf('%d problems, %d solved by all\n', numel(problems), nnz(common));
    fprintf('%-22s %6s %8s %10s %8s\n', '', 'solved', 'seconds', 'iterations', 'error');
    for v = 1:size(variants, 1)
        fprintf('%-10s %-11s %6d %8.3f %10d %8.1e\n', variants{v, :}, summary.solved(v), ...
                summary.seconds(v), summary.iterations(v), summary.error(v));
    end
end
