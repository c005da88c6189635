function varargout = ipm_pc_lu(varargin)
    % IPM_PC_LU  Interior-point method for LP and convex QP, on sparse LU.
    %
    %   Result = ipm_pc_lu(Prob)
    %   [x, lambda, s, info] = ipm_pc_lu(A, b, c, opts)
    %
    %   The method, arguments and options are those of ipm_pc_chol. The Newton systems are
    %   factorised by LU with row pivoting, which takes several times as long.
    %
    %   Example:
    %     [x, lambda, s, info] = ipm_pc_lu([1 1 1; 1 -1 0], [4; 1], [-1; -2; 0]);
    %
    %   See also ipm_pc_chol, tomRun.

    varargout = ferropt.interior_call('ipm_pc_lu', varargin, nargout);
end
