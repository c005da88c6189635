function bench_large_rosenbrock()
    % A million variables through Octave callbacks, with gradients only.

    Prob = extended_rosenbrock(1e6);
    Result = sTrustr(Prob);
    fprintf('\nRosenbrock, %d variables: ExitFlag %d, max |x - 1| %.0e, %d gradients, ', ...
            Prob.N, Result.ExitFlag, norm(Result.x_k - 1, Inf), Result.GradEv);
    fprintf('%.1f s, peak memory of the whole process %.2f GB\n', ...
            Result.REALtime, peak_memory() / 1e9);
end
