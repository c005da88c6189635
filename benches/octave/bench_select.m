function bench_select(condition, table, varargin)
    % Writes for each file whether its Prob meets the condition.

    is_chosen = str2func(['@(Prob) ' condition]);
    stream = fopen(table, 'w');
    for file = varargin
        fprintf(stream, '%d\n', is_chosen(load_problem(file{1})));
    end
    fclose(stream);
end
