function outcome = guarded(task, item)
    % What the task returns, which is a struct with an ExitFlag, or else its error.

    try
        outcome = task(item);
    catch failure
        outcome = struct('identifier', failure.identifier, 'message', failure.message);
    end
end
