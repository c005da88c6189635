function [x, fval, exitflag, output, lambda] = quadprog(varargin)
    % QUADPROG  Quadratic programming, called as in the Optimization Toolbox.
    %
    %   minimise x'Hx/2 + f'x   subject to   A*x <= b,  Aeq*x = beq,  lb <= x <= ub
    %
    %   [x, fval, exitflag, output, lambda] = quadprog(H, f, A, b, Aeq, beq, lb, ub, x0, options)
    %   ... = quadprog(problem)
    %   options = quadprog('defaults')
    %
    %   Algorithm may be 'interior-point-convex' or 'active-set'. If H is indefinite, the result
    %   is a local minimum, and x0 decides which. exitflag is 1 (solved), 4 (local minimum),
    %   2 (solved only to the default tolerances), 0 (limit), -2 (infeasible), -3 (unbounded,
    %   or below ObjectiveLimit), -6 (a local minimum, although Algorithm is
    %   'interior-point-convex') or -7 (stalled).
    %
    %   Example:
    %     [x, fval] = quadprog([2 0; 0 2], [-2; -5], [1 2], 4, [], [], [0; 0]);
    %
    %   See also optimoptions, lsqlin, qpAssign.

    if nargin == 1 && strcmp(varargin{1}, 'defaults')
        x = ferropt.toolbox.defaults('quadprog');
        return
    end
    fields = {'H', 'f', 'Aineq', 'bineq', 'Aeq', 'beq', 'lb', 'ub', 'x0', 'options'};
    given = ferropt.toolbox.inputs('quadprog', varargin, fields, 2);
    [H, f, x0, options] = given{[1, 2, 9, 10]};
    n = max(size(H, 1), numel(f));
    if ~((isempty(H) || isequal(size(H), [n, n])) && any(numel(f) == [0, n]))
        error('ferropt:size', 'H is %dx%d, but f has %d entries.', size(H, 1), size(H, 2), ...
              numel(f));
    end
    Prob = ferropt.toolbox.constrained(n, given{3:8});
    Prob.QP.F = ferropt.toolbox.numbers(H, 'H');
    Prob.QP.c = ferropt.toolbox.numbers(f(:), 'f');
    Prob.x_0 = x0(:);
    S = ferropt.toolbox.settings('quadprog', options);
    [Result, exitflag, message] = ferropt.toolbox.run(Prob, S);
    [x, fval] = deal(Result.x_k, Result.f_k);
    if strcmp(Result.Status, 'crossed')
        [x, fval] = deal(x0, []);
    end
    if nargout > 3
        [output, lambda] = ferropt.toolbox.outputs(Result, message);
    end
end
