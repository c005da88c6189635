function varargout = lsqlin(varargin)
    % LSQLIN  Linear least squares under constraints, called as in the Optimization Toolbox.
    %
    %   minimise |C*x - d|^2 / 2   subject to   A*x <= b,  Aeq*x = beq,  lb <= x <= ub
    %
    %   [x, resnorm, residual, exitflag, output, lambda] = ...
    %       lsqlin(C, d, A, b, Aeq, beq, lb, ub, x0, options)
    %   ... = lsqlin(problem)
    %   options = lsqlin('defaults')
    %
    %   residual is C*x - d, and resnorm its sum of squares. x0 has no effect. Algorithm and
    %   exitflag are those of quadprog.
    %
    %   Example:
    %     x = lsqlin([1 0; 1 1; 1 2], [1; 2; 2], [], [], [], [], [0; 0], [Inf; 0.4]);
    %
    %   See also optimoptions, quadprog, lsqnonlin.

    if nargin == 1 && strcmp(varargin{1}, 'defaults')
        varargout = {ferropt.toolbox.defaults('lsqlin')};
        return
    end
    fields = {'C', 'd', 'Aineq', 'bineq', 'Aeq', 'beq', 'lb', 'ub', 'x0', 'options'};
    given = ferropt.toolbox.inputs('lsqlin', varargin, fields, 2);
    S = ferropt.toolbox.settings('lsqlin', given{10});
    [varargout{1:max(1, nargout)}] = ferropt.toolbox.linear_fit(S, given{1:2}, given(3:8));
end
