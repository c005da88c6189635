function folder = home_folder()
    % The user's home folder.

    variables = {'HOME', 'USERPROFILE'};
    folder = getenv(variables{1 + ispc()});
end
