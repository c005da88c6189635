function Result = pennon_cg(varargin)
    % PENNON_CG  pennon with inexact Newton steps, which need no Hessian in memory.
    %
    %   Result = pennon_cg(Prob). Prob.FERROPT.LinearSolver, Preconditioner and HessianProducts
    %   choose the variant; see ferropt_options('pennon_cg'). Result.MinorIter counts the Krylov
    %   iterations.
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     SDP = struct('Q', {{[0 -1; -1 0], [-1 0; 0 0], [0 0; 0 -1]}}, 'Qidx', 0:2);
    %     Result = pennon_cg(sdpAssign([1; 2], SDP));
    %
    %   See also pennon, pensdp.

    Result = ferropt.direct_call('pennon_cg', varargin);
end
