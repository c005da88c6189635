function [x, f, u, iresults, fresults, iflag] = pen(varargin)
    % PEN  Solve a problem that is given as a PENOPT struct, with TOMLAB's order of outputs.
    %
    %   [x, f, u, iresults, fresults, iflag] = pen(p) minimises fobj*x + x'Qx with b_i*x <= ci(i),
    %   and with each block A_0 + sum x_k A_k + sum x_k x_l K_kl negative semidefinite.
    %
    %     vars, constr, mconstr, msizes   the counts, and the orders of the blocks
    %     fobj, x0                        the cost and the start
    %     ci, bi_dim, bi_idx, bi_val      the rows: limits, counts, variables from 0, values
    %     ai_dim, ai_idx, ai_nzs          matrices in each block; their variables; their entries
    %     ai_row, ai_col, ai_val          the upper triangles, indexed from 0
    %     ki_dim, ki_idx, kj_idx, ...     the same for the bilinear terms
    %     q_nzs, q_row, q_col, q_val      the upper triangle of Q
    %     ioptions, foptions              see docs/options.md
    %
    %   u holds the rows' multipliers, then each block's lower triangle by columns. iflag is 0
    %   (solved), 2 (infeasible), 3 (stalled), 4 (limit) or 7 (unbounded).
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     p = struct('vars', 2, 'constr', 0, 'mconstr', 1, 'msizes', 2, 'fobj', [1 2], ...
    %                'ai_dim', 3, 'ai_idx', [0 1 2], 'ai_nzs', [1 1 1], 'ai_row', [0 0 1], ...
    %                'ai_col', [1 0 1], 'ai_val', [-1 -1 -1]);
    %     [x, f] = pen(p);
    %
    %   See also pensdpm, penbmim, sdpAssign.

    [Result, u] = ferropt.pen_call('pen', varargin);
    [x, f, iflag] = deal(Result.x_k, Result.f_k, Result.Inform);
    [iresults, fresults] = deal(Result.PENOPT.iresults, Result.PENOPT.fresults);
end
