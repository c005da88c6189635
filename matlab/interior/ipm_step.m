function varargout = ipm_step(varargin)
    % IPM_STEP  One step of the interior-point method, or only its lengths.
    %
    %   [x, lambda, s] = ipm_step(A, b, c, x, lambda, s) takes one predictor-corrector step
    %   for: minimise c'x subject to A*x = b, x >= 0. x and s must be positive.
    %
    %   [alpha_p, alpha_d] = ipm_step(x, s, dx, ds, eta) returns the step lengths along a
    %   direction of your own: the share eta (default 0.99) of the way to the boundary
    %   of x >= 0 and of s >= 0, but at most 1.
    %
    %   Example:
    %     A = [1 1 1; 1 -1 0];  b = [4; 1];  c = [-1; -2; 0];
    %     [x, lambda, s] = ipm_start_point(A, b, c);
    %     while x' * s > 1e-8
    %         [x, lambda, s] = ipm_step(A, b, c, x, lambda, s);
    %     end
    %
    %   See also ipm_start_point, ipm_pc_chol.

    if nargin == 6
        Prob = ferropt.portable(ferropt.standard_form(varargin{1:3}));
        point = ferropt.gateway('step', Prob, varargin{4:6});
        varargout = {point.x, point.lambda, point.s};
        return
    end
    [x, s, dx, ds, eta] = ferropt.padded('ipm_step', varargin, 4);
    if isempty(eta)
        eta = 0.99;
    end
    varargout = {ferropt.gateway('step_length', x, dx, eta), ...
                 ferropt.gateway('step_length', s, ds, eta)};
end
