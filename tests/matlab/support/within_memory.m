function ending = within_memory(megabytes, call)
    % Makes the call with so much more address space. The answer is 'returned', or the identifier
    % of the error.

    used = regexp(fileread('/proc/self/status'), 'VmSize:\s*(\d+)', 'tokens', 'once');
    set_limit(sprintf('%.0f', 1024 * str2double(used{1}) + 1e6 * megabytes));
    ending = 'returned';
    try
        call();
    catch failure
        ending = failure.identifier;
    end
    set_limit('unlimited');
end

function set_limit(bytes)
    system(sprintf('prlimit --pid %d --as=%s:', feval('getpid'), bytes));
end
