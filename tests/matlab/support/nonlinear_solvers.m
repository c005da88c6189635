function names = nonlinear_solvers()
    % One name for each method or preset that takes a nonlinear problem.

    names = [{'auto', 'clsSolve'}, bound_solvers(), constrained_solvers(), ...
             {'minos', 'ralg', 'pennon', 'pennon_cg', 'pensdp'}];
end
