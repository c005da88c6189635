function [f, x, u, iflag, niter, feas] = pensdpm(varargin)
    % PENSDPM  The same as pen, with PENOPT's order of outputs.
    %
    %   Example:
    %     p = struct('vars', 2, 'constr', 0, 'mconstr', 1, 'msizes', 2, 'fobj', [1 2], ...
    %                'ai_dim', 3, 'ai_idx', [0 1 2], 'ai_nzs', [1 1 1], 'ai_row', [0 0 1], ...
    %                'ai_col', [1 0 1], 'ai_val', [-1 -1 -1]);
    %     [f, x, u, iflag, niter, feas] = pensdpm(p);
    %
    %   See also pen.

    [x, f, u, niter, feas, iflag] = pen(varargin{:});
end
