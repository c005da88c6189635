function bench_nl_derivatives()
    % Loads every .nl file of the collections, and compares its derivatives with differences.

    files = dir(fullfile(getenv('FERROPT_PROBLEMS'), '*', '*.nl*'));
    errors = arrayfun(@(f) derivative_error(load_problem(fullfile(f.folder, f.name))), files);
    fprintf('\n%d files; %d agree with differences to 1e-5\n', numel(files), nnz(errors <= 1e-5));
    for k = find(~(errors' <= 1e-5))
        fprintf('  %s: %.1e\n', files(k).name, errors(k));
    end
end
