function file = write_lines(folder, name, lines)
    file = fullfile(folder, name);
    stream = fopen(file, 'w');
    fprintf(stream, '%s\n', lines{:});
    fclose(stream);
end
