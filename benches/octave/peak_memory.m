function bytes = peak_memory()
    % The most memory that this process has held (Linux only).

    found = regexp(fileread('/proc/self/status'), 'VmHWM:\s*(\d+)', 'tokens', 'once');
    bytes = 1024 * str2double(found{1});
end
