function names = bound_solvers()
    % One name for each method that takes a smooth objective within bounds.

    names = {'sTrustr', 'tr_subspace', 'ucSolve'};
end
