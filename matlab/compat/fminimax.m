function [x, fval, maxfval, exitflag, output, lambda] = fminimax(varargin)
    % FMINIMAX  Minimise the largest of several objectives, called as in the Optimization Toolbox.
    %
    %   [x, fval, maxfval, exitflag, output, lambda] = ...
    %       fminimax(fun, x0, A, b, Aeq, beq, lb, ub, nonlcon, options, extra, ...)
    %   ... = fminimax(problem)
    %   options = fminimax('defaults')
    %
    %   [F, G] = fun(x) gives a column of G for each objective, under SpecifyObjectiveGradient.
    %   The first AbsoluteMaxObjectiveCount objectives count by their magnitudes. The constraints
    %   and exitflag are those of fmincon.
    %
    %   Example:
    %     [x, fval] = fminimax(@(x) [(x - 1)^2; (x - 3)^2], 0);
    %
    %   See also fgoalattain, fmincon, infSolve.

    if nargin == 1 && strcmp(varargin{1}, 'defaults')
        x = ferropt.toolbox.defaults('fminimax');
        return
    end
    fields = {'objective', 'x0', 'Aineq', 'bineq', 'Aeq', 'beq', 'lb', 'ub', 'nonlcon', 'options'};
    [given, extras] = ferropt.toolbox.inputs('fminimax', varargin, fields, 2);
    S = ferropt.toolbox.settings('fminimax', given{10});
    [x, fval, ~, exitflag, output, lambda] = ...
        ferropt.toolbox.attain(S, given{1:2}, 0, 1, given(3:9), extras);
    maxfval = max([fval(:); -reshape(fval(1:min(end, S.absolutes)), [], 1)]);
end
