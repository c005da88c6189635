function bench_sizes(table, varargin)
    % Writes each file's number of variables.

    stream = fopen(table, 'w');
    for file = varargin
        Prob = load_problem(file{1});
        fprintf(stream, '%d\n', Prob.N);
    end
    fclose(stream);
end
