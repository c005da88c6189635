function Result = ferropt_demo()
    % FERROPT_DEMO  Load the bundled planning problem, and solve it with a visible log.
    %
    %   Example:
    %     Result = ferropt_demo;

    % The file holds production_plan(52, 10).
    Prob = load_problem(fullfile(fileparts(mfilename('fullpath')), 'problems', 'plan.mat'));
    Prob.PriLevOpt = 2;
    Result = tomRun('ipm_pc_chol', Prob);
    if Result.ExitFlag ~= 0
        error('ferropt:demo', '%s', Result.ExitText);
    end
end
