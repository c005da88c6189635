function Result = snopt(varargin)
    % SNOPT  Quasi-Newton SQP with elastic mode, for sparse problems without Hessians.
    %
    %   Result = snopt(Prob) uses first derivatives only, and limited memory above 300 variables.
    %   It reads Prob.SOL.optPar. Further arguments go to your functions, after Prob.
    %
    %   Result.Inform is 1 (solved), 11 (linear rows inconsistent), 13 (locally infeasible),
    %   21 (unbounded), 32 or 34 (limit) or 41 (stalled).
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Prob = conAssign(@(x) x(1) + x(2), [], [], [], [], [], 'disc', [3; 4], [], [], ...
    %                      [], [], [], @(x) x' * x, [], [], [], [], 2);
    %     Result = snopt(Prob);
    %
    %   See also conAssign, WarmDefSOL, filterSQP.

    Result = ferropt.direct_call('snopt', varargin);
end
