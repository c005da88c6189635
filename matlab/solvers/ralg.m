function Result = ralg(varargin)
    % RALG  Shor's r-algorithm for nonsmooth functions, with bounds and linear rows.
    %
    %   Result = ralg(Prob). The gradient function may return any subgradient. ExitFlag 0 says
    %   that a combination of subgradients from around the point passed the check of the
    %   optimality conditions; Result.g_k and Result.v_k belong to that combination. A point at
    %   which the method merely comes to rest gets ExitFlag 3. Prob.FERROPT.Dilation and
    %   AdaptiveStep set its parameters; see ferropt_options('ralg').
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     f = @(x) abs(x(1) - 1) + 10 * abs(x(1) + x(2));
    %     g = @(x) [sign(x(1) - 1); 0] + 10 * sign(x(1) + x(2));
    %     Result = ralg(conAssign(f, g, [], [], [], [], 'kinks', [3; 4]));
    %
    %   See also conAssign, minos.

    Result = ferropt.direct_call('ralg', varargin);
end
