function [x, fval, exitflag, output, lambda, grad, hessian] = fmincon(varargin)
    % FMINCON  Constrained minimisation, called as in the Optimization Toolbox.
    %
    %   minimise fun(x)   subject to   A*x <= b,  Aeq*x = beq,  lb <= x <= ub,
    %                                  c(x) <= 0,  ceq(x) = 0
    %
    %   [x, fval, exitflag, output, lambda, grad, hessian] = ...
    %       fmincon(fun, x0, A, b, Aeq, beq, lb, ub, nonlcon, options, extra, ...)
    %   ... = fmincon(problem)
    %   options = fmincon('defaults')
    %
    %   The functions get x in the shape of x0, and then the extra arguments:
    %     [f, g] = fun(x)                     g with SpecifyObjectiveGradient
    %     [c, ceq, gc, gceq] = nonlcon(x)     a column for each constraint, with
    %                                         SpecifyConstraintGradient
    %     H = HessianFcn(x, lambda)           of the Lagrangian
    %
    %   Algorithm may be 'auto', 'interior-point', 'sqp', 'active-set' or
    %   'trust-region-reflective'; output.algorithm says what ran. exitflag is 1 (solved),
    %   2 (solved only to the default tolerances; or feasible with no better point nearby, where
    %   noise or a kink prevents the check), 0 (limit, or stalled), -1 (OutputFcn), -2 (no
    %   feasible point) or -3 (unbounded). output.message names the cause.
    %
    %   Missing derivatives are differenced, with steps fitted to each variable and to the noise.
    %   FiniteDifferenceStepSize, FiniteDifferenceType, DiffMinChange and DiffMaxChange overrule
    %   that, and TypicalX gives the variables' sizes. StepTolerance and FunctionTolerance say
    %   when progress has stopped; a small step alone never gives exitflag 1.
    %
    %   Example:
    %     disc = @(x) deal(x' * x - 2, []);
    %     [x, fval] = fmincon(@(x) x(1) + x(2), [3; 4], [], [], [], [], [], [], disc);
    %
    %   See also optimoptions, fminunc, conAssign.

    if nargin == 1 && strcmp(varargin{1}, 'defaults')
        x = ferropt.toolbox.defaults('fmincon');
        return
    end
    fields = {'objective', 'x0', 'Aineq', 'bineq', 'Aeq', 'beq', 'lb', 'ub', 'nonlcon', 'options'};
    [given, extras] = ferropt.toolbox.inputs('fmincon', varargin, fields, 2);
    [fun, x0, nonlcon, options] = given{[1, 2, 9, 10]};
    Prob = ferropt.toolbox.constrained(numel(x0), given{3:8});
    S = ferropt.toolbox.settings('fmincon', options);
    S.FERROPT.ReturnHessian = nargout > 6;
    [Result, exitflag, message] = ferropt.toolbox.minimise(Prob, S, fun, x0, nonlcon, extras);
    x = reshape(Result.x_k, size(x0));
    fval = Result.f_k;
    if strcmp(Result.Status, 'crossed')
        [x, fval] = deal(x0, []);
    end
    if nargout > 3
        [output, lambda] = ferropt.toolbox.outputs(Result, message);
        grad = Result.g_k;
        hessian = ferropt.toolbox.final_hessian(Result, S);
    end
end
