function expect_error(call, identifier, varargin)
    % Fails unless the call raises this error, with each of the pieces in its message.

    try
        call();
    catch failure
        expect(strcmp(failure.identifier, identifier), 'Got %s (%s), expected %s.', ...
               failure.identifier, failure.message, identifier);
        expect_text(failure.message, varargin{:});
        return
    end
    error('ferropt:test', 'No error, expected %s.', identifier);
end
