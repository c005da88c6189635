function names = sqp_solvers()
    % One name for each SQP method.

    names = {'filterSQP', 'conSolve', 'snopt', 'fsqp'};
end
