function report(S, exitflag, message)
    % Prints the message, if Display asks for it.

    if strncmp(S.Display, 'final', 5) || (strncmp(S.Display, 'notify', 6) && exitflag <= 0)
        fprintf('%s\n', message);
    end
end
