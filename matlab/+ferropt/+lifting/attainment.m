function Result = attainment(solver, Prob, F, goal, weight, equations, absolutes)
    % The least z with r(x) - weight * z <= goal. So many first rows are equations, and for so many
    % first ones, |r(x) - goal| takes the place of r(x) - goal.

    m = numel(F.first);
    if ~(any(numel(goal) == [1, m]) && any(numel(weight) == [1, m]) && ...
         max(equations, absolutes) <= m)
        error('ferropt:size', ...
              'There are %d objectives, but %d goals, %d weights and %d exact ones.', ...
              m, numel(goal), numel(weight), max(equations, absolutes));
    end
    S = [speye(m); -speye(absolutes, m)];
    [goal, weight] = deal(S * (goal(:) + zeros(m, 1)), abs(S) * (weight(:) + zeros(m, 1)));
    needed = (S * F.first - goal) ./ weight;
    Z = struct('c', [zeros(Prob.N, 1); 1], 'F', sparse(1, 1), ...
               'x_0', max([needed(weight > 0); -Inf]), 'x_L', -Inf, 'S', S, 'B', ...
               -sparse(weight), ...
               'b_L', [goal(1:equations); -Inf(numel(goal) - equations, 1)], 'b_U', goal);
    Result = ferropt.lifting.solve(solver, Prob, F, Z);
end
