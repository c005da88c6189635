function bench_nist(solver, table, varargin)
    % Writes a line for each fit: success, the sum of squares, and the calls of the residuals.

    ferropt_setup('compat');
    stream = fopen(table, 'w');
    for file = varargin
        fit = load(file{1});
        model = str2func(['@(b, x) ' fit.model]);
        residuals = @(b) model(b, fit.x) - fit.y;
        if strcmp(solver, 'lsqnonlin')
            quiet = optimoptions('lsqnonlin', 'Display', 'off');
            [b, ~, ~, flag, output] = lsqnonlin(residuals, fit.start, [], [], quiet);
            [success, calls] = deal(flag > 0, output.funcCount);
        else
            Result = tomRun(solver, clsAssign(residuals, [], [], [], [], 'fit', fit.start));
            [b, success, calls] = deal(Result.x_k, Result.ExitFlag == 0, Result.ResEv);
        end
        fprintf(stream, '%d\t%.17g\t%d\n', success, sum(residuals(b).^2), calls);
    end
    fclose(stream);
end
