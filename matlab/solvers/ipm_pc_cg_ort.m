function varargout = ipm_pc_cg_ort(varargin)
    % IPM_PC_CG_ORT  Interior-point method on conjugate gradients with orthogonalised rows.
    %
    %   Result = ipm_pc_cg_ort(Prob)
    %   [x, lambda, s, info] = ipm_pc_cg_ort(A, b, c, opts)
    %
    %   The method, arguments and options are those of ipm_pc_chol. Orthogonal rows do not
    %   cure the ill conditioning of the last iterations, so on hard problems this solver
    %   ends with ExitFlag 3 or 1. It is here for comparison; prefer ipm_pc_cg_mwb.
    %
    %   Example:
    %     [x, lambda, s, info] = ipm_pc_cg_ort([1 1 1; 1 -1 0], [4; 1], [-1; -2; 0]);
    %
    %   See also ipm_pc_cg_mwb, ipm_pc_chol.

    varargout = ferropt.interior_call('ipm_pc_cg_ort', varargin, nargout);
end
