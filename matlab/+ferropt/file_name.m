function file = file_name(file)
    % A file name that the kernels can open: they do not know the shell's ~.

    file = ferropt.text(file, 'The file name');
    if isempty(file)
        error('ferropt:file', 'The file name is empty.');
    elseif strncmp(file, '~/', 2)
        file = fullfile(ferropt.home_folder(), file(3:end));
    end
end
