function ferropt_setup(varargin)
    % FERROPT_SETUP  Put Ferropt on the path.
    %
    %   ferropt_setup adds the toolbox's folders to the path, and checks that its
    %   compiled part loads. Call it once in each session, or from your startup file.
    %
    %   Example:
    %     ferropt_setup;
    %     Result = tomRun('auto', lpAssign([1; 2], [1 1], 1, [], [0; 0]));
    %
    %   See also tomRun, load_problem, ferropt_options, ferropt_test.

    if nargin > 0
        error('ferropt:value', 'ferropt_setup takes no arguments.');
    end
    root = fileparts(mfilename('fullpath'));
    folders = fullfile(root, {'problems', 'solvers', 'interior', 'tools'});
    addpath(root, folders{:});
    ferropt.gateway('solvers');
end
