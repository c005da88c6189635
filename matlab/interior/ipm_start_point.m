function [x, lambda, s] = ipm_start_point(varargin)
    % IPM_START_POINT  Mehrotra's starting point for a linear program in standard form.
    %
    %   [x, lambda, s] = ipm_start_point(A, b, c) takes the least-norm solutions of A*x = b
    %   and A'*lambda + s = c, and shifts x and s until they are positive and their
    %   products are alike.
    %
    %   Example:
    %     [x, lambda, s] = ipm_start_point([1 1 1; 1 -1 0], [4; 1], [-1; -2; 0]);
    %
    %   See also ipm_step, ipm_pc_chol.

    [A, b, c] = ferropt.padded('ipm_start_point', varargin, 3);
    point = ferropt.gateway('start_point', ferropt.portable(ferropt.standard_form(A, b, c)));
    [x, lambda, s] = deal(point.x, point.lambda, point.s);
end
