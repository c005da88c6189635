function limit = no_bound()
    % A bound of this magnitude or more is absent: 1e20, less the rounding of single precision.

    limit = 0.999999e20;
end
