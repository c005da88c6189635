function show_progress(done, count, what)
    % A line that is written over by the next.

    fprintf('\r%d of %d %s done', done, count, what);
    if ferropt.is_octave()
        fflush(stdout);
    end
end
