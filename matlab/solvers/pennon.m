function Result = pennon(varargin)
    % PENNON  Augmented Lagrangian method for nonlinear and semidefinite programs.
    %
    %   Result = pennon(Prob) takes modified Newton steps by Cholesky's factorisation. Any problem
    %   may have matrix inequalities in Prob.PENOPT.SDP, as sdpAssign and bmiAssign describe them,
    %   or as functions with these fields:
    %
    %     order   the order of the matrix
    %     A       A(x), which has to become negative semidefinite
    %     dA      optional: a cell array with its derivative in each variable
    %     d2A     optional: d2A(x, U) is the Hessian of trace(U * A(x))
    %
    %   Result.PENOPT has the matrix multipliers U, the DIMACS errors of a linear SDP, and in
    %   iresults the outer iterations, Newton steps, line-search steps and seconds.
    %   Result.Inform is 0 (solved), 2 (infeasible), 3 (stalled), 4 (limit) or 7 (unbounded).
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Prob = conAssign(@(x) -sum(x), [], [], [], [], [], 'disc', [0; 0]);
    %     Prob.PENOPT.SDP = struct('order', 2, 'A', @(x) x * x' - eye(2));
    %     Result = pennon(Prob);
    %
    %   See also pennon_cg, pensdp, sdpAssign.

    Result = ferropt.direct_call('pennon', varargin);
end
