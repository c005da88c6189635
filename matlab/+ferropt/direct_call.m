function Result = direct_call(solver, inputs)
    % Solver(Prob, extra, ...): the extra arguments go to the user's functions, after Prob.

    if isempty(inputs)
        error('ferropt:arguments', 'Call Result = %s(Prob). See help %s.', solver, solver);
    end
    Result = ferropt.dispatch(solver, inputs{:});
end
