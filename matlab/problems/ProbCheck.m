function Prob = ProbCheck(varargin)
    % PROBCHECK  Check a problem struct, and fill in what it lacks.
    %
    %   Prob = ProbCheck(Prob) or ProbCheck(Prob, Solver) adds the missing fields of
    %   ProbDef, checks the types and sizes of the data, the options and the solver's
    %   name, turns the bounds into full columns and sets Prob.CHECK to 1.
    %   TOMLAB's further arguments (solvType, probType) are accepted and ignored.
    %
    %   Solvers make the same checks themselves, so this call is never required.
    %
    %   Example:
    %     Prob = struct('QP', struct('c', [1 2]), 'x_L', [0 0]);
    %     Prob = ProbCheck(Prob, 'ipm_pc_chol');
    %     Result = ipm_pc_chol(Prob);
    %
    %   See also ProbDef, tomRun.

    [Prob, solver, ~, ~] = ferropt.padded('ProbCheck', varargin, 1);
    solver = ferropt.text(solver, 'The solver''s name');
    listed = ferropt.solvers();
    if any(strcmpi(solver, {listed([listed.class] < 0).name, 'multiMin', 'oqnlp'}))
        solver = 'auto';
    end
    sizes = ferropt.gateway('check', solver, ferropt.portable(Prob));
    Prob = ferropt.completed(ferropt.with_defaults(Prob, ProbDef()), sizes);
    Prob.CHECK = 1;
end
