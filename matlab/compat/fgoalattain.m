function [x, fval, attainfactor, exitflag, output, lambda] = fgoalattain(varargin)
    % FGOALATTAIN  Goal attainment, called as in the Optimization Toolbox.
    %
    %   minimise attainfactor   subject to   fun(x) - weight * attainfactor <= goal
    %
    %   [x, fval, attainfactor, exitflag, output, lambda] = ...
    %       fgoalattain(fun, x0, goal, weight, A, b, Aeq, beq, lb, ub, nonlcon, options, extra, ...)
    %   ... = fgoalattain(problem)
    %   options = fgoalattain('defaults')
    %
    %   A weight of zero makes its goal a constraint. The first EqualityGoalCount objectives are
    %   kept near their goals from both sides. All else is as in fminimax.
    %
    %   Example:
    %     [x, fval] = fgoalattain(@(x) [(x - 1)^2; (x - 3)^2], 0, [0; 0], [1; 4]);
    %
    %   See also fminimax, fmincon, goalSolve.

    if nargin == 1 && strcmp(varargin{1}, 'defaults')
        x = ferropt.toolbox.defaults('fgoalattain');
        return
    end
    fields = {'objective', 'x0', 'goal', 'weight', 'Aineq', 'bineq', 'Aeq', 'beq', 'lb', 'ub', ...
              'nonlcon', 'options'};
    [given, extras] = ferropt.toolbox.inputs('fgoalattain', varargin, fields, 4);
    S = ferropt.toolbox.settings('fgoalattain', given{12});
    [x, fval, attainfactor, exitflag, output, lambda] = ...
        ferropt.toolbox.attain(S, given{1:2}, ferropt.toolbox.numbers(given{3}, 'goal'), ...
                               ferropt.toolbox.numbers(given{4}, 'weight'), given(5:11), extras);
end
