function results = test_ipm(varargin)
    % TEST_IPM  Solve a folder of linear programs, and compare the interior-point solvers.
    %
    %   test_ipm(folder, solvers) loads every .mat and .mps file in the folder, gzipped or
    %   not, and prints its size and, for each solver, the time, the iterations and the
    %   objective. Where the file has f_opt, the relative error follows. A file that cannot
    %   be solved is reported, and the rest go on.
    %
    %   folder defaults to the bundled problems, solvers to {'ipm_pc_chol', 'ipm_pc_lu'}.
    %
    %   results = test_ipm(...) also returns the table as a struct array with the fields
    %   name, rows, variables, solver, seconds, iterations, f_k, error and ExitFlag.
    %
    %   Example:
    %     test_ipm;
    %
    %   See also ipm_pc_chol, ipm_pc_lu, load_problem.

    [folder, solvers] = ferropt.padded('test_ipm', varargin, 0);
    if isempty(folder)
        folder = fullfile(ferropt.root(), 'examples', 'problems');
    end
    if isempty(solvers)
        solvers = {'ipm_pc_chol', 'ipm_pc_lu'};
    end
    solvers = cellstr(solvers);
    listing = dir(folder);
    files = {listing.name};
    files = files(~cellfun('isempty', regexpi(files, '\.(mat|mps)(\.gz)?$', 'once')));
    if isempty(files)
        error('ferropt:file', 'There are no .mat or .mps files in %s.', folder);
    end

    fprintf('%-14s %7s %9s  %-14s %8s %5s %17s %8s %4s\n', 'problem', 'rows', 'variables', ...
            'solver', 'seconds', 'iter', 'objective', 'error', 'flag');
    table = [];
    for file = files
        try
            Prob = load_problem(fullfile(folder, file{1}));
            for k = 1:numel(solvers)
                table = [table; solve_and_print(strtok(file{1}, '.'), Prob, solvers{k})]; %#ok
            end
        catch failure
            fprintf('%-14s %s\n', file{1}, failure.message);
        end
    end
    if nargout > 0
        results = table;
    end
end

function row = solve_and_print(name, Prob, solver)
    Result = tomRun(solver, Prob, 0);
    relative_error = NaN;
    if isscalar(Prob.f_opt)
        relative_error = abs(Result.f_k - Prob.f_opt) / (1 + abs(Prob.f_opt));
    end
    row = struct('name', name, 'rows', numel(Result.Ax), 'variables', numel(Result.x_k), ...
                 'solver', solver, 'seconds', Result.REALtime, 'iterations', Result.Iter, ...
                 'f_k', Result.f_k, 'error', relative_error, 'ExitFlag', Result.ExitFlag);
    values = struct2cell(row);
    fprintf('%-14s %7d %9d  %-14s %8.3f %5d %17.9e %8.1e %4d\n', values{:});
end
