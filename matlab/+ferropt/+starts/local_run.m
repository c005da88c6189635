function run = local_run(problem, start)
    % One run of the problem's solver.

    problem.x0 = reshape(start, size(problem.x0));
    if strncmp(problem.solver, 'lsq', 3)
        [x, f, ~, exitflag, output] = feval(problem.solver, problem);
    else
        [x, f, exitflag, output] = feval(problem.solver, problem);
    end
    run = struct('X', x, 'Fval', f, 'ExitFlag', exitflag, 'Output', output, 'X0', problem.x0);
end
