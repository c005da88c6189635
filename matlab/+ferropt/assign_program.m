function Prob = assign_program(varargin)
    % The Prob of a linear or quadratic program, from all 16 arguments of qpAssign.

    Prob = ProbDef();
    [Prob.QP.F, Prob.QP.c, Prob.A, Prob.b_L, Prob.b_U, Prob.x_L, Prob.x_U, Prob.x_0, name, ...
     ~, ~, f_low, Prob.x_min, Prob.x_max, Prob.f_opt, Prob.x_opt] = varargin{:};
    Prob.Name = ferropt.text(name, 'Name');
    % TOMLAB's numbers for the two classes.
    Prob.probType = 8 - 6 * ~isempty(Prob.QP.F);
    if ~isempty(f_low)
        Prob.f_Low = f_low;
    end
    Prob = ferropt.completed(Prob, ferropt.gateway('sizes', ferropt.portable(Prob)));
end
