function names = optimset_names()
    % A column of the names that optimset knows, apart from the host's own.

    persistent known
    if isempty(known)
        [~, known] = ferropt.toolbox.option_names();
        % The Toolbox's other solvers, and its older releases, have these.
        others = {'LargeScale'; 'MaxNodes'; 'MaxRLPIter'; 'Simplex'
                  'LevenbergMarquardt'; 'LineSearchType'; 'NonlEqnAlgorithm'; 'InitialHessType'
                  'InitialHessMatrix'; 'BranchStrategy'; 'NodeDisplayInterval'; 'NodeSearchStrategy'
                  'TolRLPFun'; 'TolXInteger'; 'NoStopIfFlatInfeas'; 'PhaseOneTotalScaling'
                  'Preconditioner'; 'TolGradCon'; 'ActiveConstrTol'; 'ShowStatusWindow'};
        known = unique([known(~cellfun('isempty', known)); others]);
    end
    names = known;
end
