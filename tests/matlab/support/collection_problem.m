function [Prob, reference, tolerance] = collection_problem(collection, name)
    % A problem of a public collection with its reference objective, or the test is skipped.

    folder = fullfile(getenv('FERROPT_PROBLEMS'), collection);
    if ~exist(fullfile(folder, 'reference.tsv'), 'file')
        error('ferropt:skip', 'FERROPT_PROBLEMS names no folder with %s.', collection);
    end
    file = dir(fullfile(folder, [name '.*']));
    Prob = load_problem(fullfile(folder, file(1).name));
    table = fileread(fullfile(folder, 'reference.tsv'));
    row = regexp(table, ['\n' name '\t([^\t]*)\t([^\t\n]*)'], 'tokens', 'once');
    reference = str2double(row{1});
    tolerance = str2double(row{2});
end
