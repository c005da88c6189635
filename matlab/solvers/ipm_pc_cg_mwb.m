function varargout = ipm_pc_cg_mwb(varargin)
    % IPM_PC_CG_MWB  Interior-point method for linear programs, on conjugate gradients.
    %
    %   Result = ipm_pc_cg_mwb(Prob)
    %   [x, lambda, s, info] = ipm_pc_cg_mwb(A, b, c, opts)
    %
    %   The method, arguments and options are those of ipm_pc_chol, but the normal equations
    %   are never formed. Their preconditioner is at first their diagonal, and later a maximum
    %   weight basis; Prob.FERROPT.PureBasis = 1 chooses it anew in every iteration. MinorIter
    %   counts the conjugate-gradient iterations, and Result.History has them step by step.
    %
    %   Example:
    %     [x, lambda, s, info] = ipm_pc_cg_mwb([1 1 1; 1 -1 0], [4; 1], [-1; -2; 0]);
    %
    %   See also mwb, ipm_pc_cg_ort, ipm_pc_chol.

    varargout = ferropt.interior_call('ipm_pc_cg_mwb', varargin, nargout);
end
