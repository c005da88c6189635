function variables = read_variables(file, content)
    % The variables of a saved workspace, from the bytes that the gateway has read and unpacked.

    if strcmp(content.container, 'v7.3') && ferropt.is_octave()
        error('ferropt:format', ...
              ['%s is a version 7.3 MAT-file, which Octave cannot read reliably. In MATLAB, ' ...
               'load it and save it again with save(file, ''-v7'').'], file);
    end
    % A copy frees load from guessing by the name, and from reading it as an option or a pattern.
    copy = [tempname '.mat'];
    stream = fopen(copy, 'w');
    if stream < 0
        error('ferropt:file', 'Cannot write the temporary file %s.', copy);
    end
    remove = onCleanup(@() delete(copy));
    fwrite(stream, content.bytes);
    fclose(stream);
    try
        variables = load(copy);
    catch failure
        error('ferropt:format', '%s is damaged or cut short: %s', ...
              file, strrep(failure.message, copy, file));
    end
end
