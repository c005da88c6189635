function [lower, upper] = all_bounds(Prob)
    % The bounds in the order of v_k, with Inf where there is none.

    lower = [Prob.x_L(:); Prob.b_L(:); Prob.c_L(:)];
    upper = [Prob.x_U(:); Prob.b_U(:); Prob.c_U(:)];
    lower(lower <= -ferropt.no_bound()) = -Inf;
    upper(upper >= ferropt.no_bound()) = Inf;
end
