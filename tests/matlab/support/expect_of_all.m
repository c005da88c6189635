function expect_of_all(solvers, Prob, is_right, excused)
    % Fails unless is_right(Result) holds for each solver, and names all for which it does not.
    %
    % The excused solvers may instead give up, with ExitFlag 1 or 3, but give no false verdict.

    if nargin < 4
        excused = {};
    end
    wrong = '';
    for solver = solvers
        Result = tomRun(solver{1}, Prob);
        may_give_up = any(strcmp(solver{1}, excused));
        if ~(is_right(Result) || may_give_up && any(Result.ExitFlag == [1, 3]))
            wrong = sprintf('%s\n  %s: ExitFlag %d, f %.9g, x %s, %d calls', wrong, solver{1}, ...
                            Result.ExitFlag, Result.f_k, mat2str(Result.x_k(1:min(end, 4))', 6), ...
                            Result.FuncEv + Result.ResEv);
        end
    end
    expect(isempty(wrong), 'Wrong on %s:%s', Prob.Name, wrong);
end
