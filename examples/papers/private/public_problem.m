function Prob = public_problem(folder, name, collection)
    % Loads a problem from a subfolder of the one that FERROPT_PROBLEMS names. If it is not there,
    % this says which collection has it, and returns [].

    root = getenv('FERROPT_PROBLEMS');
    files = [dir(fullfile(root, folder, [name '.*'])); dir(fullfile(root, [name '.*']))];
    if isempty(root) || isempty(files)
        fprintf('%-10s needs %s, in the folder $FERROPT_PROBLEMS/%s.\n', name, collection, folder);
        Prob = [];
    else
        Prob = load_problem(fullfile(files(1).folder, files(1).name));
        Prob.MIP = [];
        Prob.FERROPT.Threads = 1;
    end
end
