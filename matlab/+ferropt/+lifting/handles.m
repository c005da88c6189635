function F = handles(Prob, extras)
    % The problem's r, J, c and dc as handles of x alone, or []. Neither r nor c runs twice at
    % one point. F.start is the start within the bounds.

    table = [ferropt.callbacks(Prob, extras), {struct()}];
    F = struct('r', [], 'J', [], 'c', [], 'dc', [], ...
               'start', min(max(Prob.x_0, Prob.x_L), Prob.x_U));
    for name = {'r', 'J', 'c', 'dc'}
        call = ferropt.field(table{1}, name{1});
        if isequal(call, true)
            call = {Prob.FUNCS.(name{1})};
        end
        if isempty(call)
            continue
        end
        F.(name{1}) = @(x) feval(call{1}, x, call{2:end});
        if any(strcmp(name{1}, {'r', 'c'}))
            last = ferropt.LastCall(F.(name{1}), 1);
            F.(name{1}) = @(x) reshape(output(last, x, 1), [], 1);
        end
    end
    if Prob.NumDiff > 0
        F.J = [];
    end
    if Prob.ConsDiff > 0
        F.dc = [];
    end
end
