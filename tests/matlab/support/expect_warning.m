function expect_warning(call, identifier)
    % Fails unless the call gives this warning.

    old = warning('error', identifier);
    restore = onCleanup(@() warning(old));
    expect_error(call, identifier);
end
