function Result = tr_subspace(varargin)
    % TR_SUBSPACE  Quasi-Newton trust-region method in the span of past gradients.
    %
    %   Result = tr_subspace(Prob) takes the steps of sTrustr with BFGS, but an iteration costs
    %   O(n*r) for a subspace of dimension r, not O(n^2). Prob.FERROPT.SubspaceSize caps r;
    %   Sigma, Nu and DropDirections steer the subspace: see ferropt_options('tr_subspace').
    %
    %   Example:
    %     f = @(x) 100 * (x(2) - x(1)^2)^2 + (1 - x(1))^2;
    %     Prob = conAssign(f, [], [], [], [], [], 'Rosenbrock', [-1.2; 1]);
    %     Prob.FERROPT.Sigma = 4;
    %     Result = tr_subspace(Prob);
    %
    %   See also sTrustr, conAssign.

    Result = ferropt.direct_call('tr_subspace', varargin);
end
