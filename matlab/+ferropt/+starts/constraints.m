function Prob = constraints(problem)
    % The bounds and linear rows of a problem from createOptimProblem, as a checked Prob.

    parts = cellfun(@(name) ferropt.field(problem, name), ...
                    {'Aineq', 'bineq', 'Aeq', 'beq', 'lb', 'ub'}, 'UniformOutput', false);
    Prob = ferropt.toolbox.constrained(numel(problem.x0), parts{:});
    Prob.x_0 = problem.x0(:);
    Prob = ProbCheck(Prob);
end
