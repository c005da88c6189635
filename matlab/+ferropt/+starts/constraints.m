function Prob = constraints(problem)
    % The bounds and linear rows of a problem from createOptimProblem, as a whole Prob.

    parts = cellfun(@(name) ferropt.field(problem, name), ...
                    {'Aineq', 'bineq', 'Aeq', 'beq', 'lb', 'ub'}, 'UniformOutput', false);
    Prob = ferropt.toolbox.completed(numel(problem.x0), parts);
    Prob.x_0 = ferropt.toolbox.numbers(problem.x0(:), 'x0');
end
