function [x, fval, exitflag, output, jacobian] = fsolve(varargin)
    % FSOLVE  Solve fun(x) = 0, called as in the Optimization Toolbox or in Octave.
    %
    %   [x, fval, exitflag, output, jacobian] = fsolve(fun, x0, options, extra, ...)
    %   ... = fsolve(problem)
    %   options = fsolve('defaults')
    %
    %   [F, J] = fun(x) gives J under SpecifyObjectiveGradient. The system need not be square, and
    %   may be complex. Levenberg-Marquardt minimises the squares, and the check then tests the
    %   equations: each to FunctionTolerance, 1e-6, in absolute terms, or less if it is tiny.
    %
    %   exitflag is 1 (solved), 2 (solved only to the default tolerance), 3 (more equations than
    %   variables, whose least-squares solution meets them to 1e-3), 0 (limit), -1 (OutputFcn) or
    %   -2 (the point is no root; it is then a least-squares solution).
    %
    %   Example:
    %     x = fsolve(@(x) [x(1)^2 + x(2)^2 - 4; x(1) - x(2)], [1; 2]);
    %
    %   See also lsqnonlin, optimoptions.

    if nargin == 1 && strcmp(varargin{1}, 'defaults')
        % Scripts for Octave's own fsolve read these.
        x = ferropt.toolbox.defaults('fsolve');
        [x.MaxIter, x.TolFun, x.TolX] = deal(400, 1e-6, 1e-6);
        return
    end
    [given, extras] = ferropt.toolbox.inputs('fsolve', varargin, {'objective', 'x0', 'options'}, 2);
    S = ferropt.toolbox.settings('fsolve', given{3});
    [x, ~, fval, exitflag, output, ~, jacobian] = ...
        ferropt.toolbox.fit(S, [given(1:2), cell(1, 7)], extras, nargout + 1);
    if nargout > 4 && isempty(S.pattern)
        jacobian = full(jacobian);
    end
end
