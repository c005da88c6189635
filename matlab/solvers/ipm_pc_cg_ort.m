function varargout = ipm_pc_cg_ort(varargin)
    % IPM_PC_CG_ORT  Interior-point method on conjugate gradients with orthogonalised rows.
    %
    %   Result = ipm_pc_cg_ort(Prob)
    %   [x, lambda, s, info] = ipm_pc_cg_ort(A, b, c, opts)
    %
    %   The method, arguments and options are those of ipm_pc_chol. The rows are orthogonalised
    %   again, in the present weights, whenever conjugate gradients become slow. With
    %   Prob.FERROPT.Reorthogonalise = 0 they are not, and most problems end with ExitFlag 3 or 1.
    %   Result.History has the counts of conjugate gradients and estimates of the condition.
    %
    %   Example:
    %     [x, lambda, s, info] = ipm_pc_cg_ort([1 1 1; 1 -1 0], [4; 1], [-1; -2; 0]);
    %
    %   See also ipm_pc_cg_mwb, ipm_pc_chol.

    varargout = ferropt.interior_call('ipm_pc_cg_ort', varargin, nargout);
end
