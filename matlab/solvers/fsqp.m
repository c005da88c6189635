function Result = fsqp(varargin)
    % FSQP  SQP whose iterates satisfy the inequalities.
    %
    %   Result = fsqp(Prob) first reaches the linear rows and the nonlinear inequalities. From
    %   then on every iterate satisfies them, and the objective is evaluated nowhere else, except
    %   for differences. Nonlinear equations hold only at the end.
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Prob = conAssign(@(x) x(1) + x(2), [], [], [], [], [], 'disc', [3; 4], [], [], ...
    %                      [], [], [], @(x) x' * x, [], [], [], [], 2);
    %     Result = fsqp(Prob);
    %
    %   See also conAssign, filterSQP.

    Result = ferropt.direct_call('fsqp', varargin);
end
