function version = mat_format()
    % The version of the layout that save_problem writes to .mat files.

    version = 1;
end
