function [new, old] = option_names(solver)
    % The options of a solver, by the names of optimoptions and by those of optimset. Without
    % a solver, those of all.

    smooth = {'fmincon', 'fminunc', 'lsqnonlin'};
    linear = {'linprog', 'quadprog', 'lsqlin'};
    every = [smooth, linear];
    fitting = {'lsqnonlin', 'lsqlin'};
    curved = {'fmincon', 'fminunc'};
    table = {'Algorithm', 'Algorithm', every
             'Display', 'Display', every
             'MaxIterations', 'MaxIter', every
             'MaxTime', 'MaxTime', every
             'OptimalityTolerance', 'TolFun', every
             'ConstraintTolerance', 'TolCon', every
             'FunctionTolerance', '', every
             'StepTolerance', 'TolX', every
             'Diagnostics', 'Diagnostics', every
             'ObjectiveLimit', 'ObjectiveLimit', every
             'TypicalX', 'TypicalX', every
             'SubproblemAlgorithm', 'SubproblemAlgorithm', every
             'MaxPCGIter', 'MaxPCGIter', every
             'PrecondBandWidth', 'PrecondBandWidth', every
             'TolPCG', 'TolPCG', every
             'ScaleProblem', 'ScaleProblem', every
             'UseCodegenSolver', '', every
             'Preprocess', 'Preprocess', linear
             'LinearSolver', '', linear
             'MaxFunctionEvaluations', 'MaxFunEvals', smooth
             'SpecifyObjectiveGradient', 'GradObj', curved
             'SpecifyObjectiveGradient', 'Jacobian', {'lsqnonlin'}
             'SpecifyConstraintGradient', 'GradConstr', {'fmincon', 'lsqnonlin'}
             'CheckGradients', 'DerivativeCheck', smooth
             'OutputFcn', 'OutputFcn', smooth
             'PlotFcn', 'PlotFcns', smooth
             'FiniteDifferenceType', 'FinDiffType', smooth
             'FiniteDifferenceStepSize', 'FinDiffRelStep', smooth
             'DiffMinChange', 'DiffMinChange', smooth
             'DiffMaxChange', 'DiffMaxChange', smooth
             'FunValCheck', 'FunValCheck', smooth
             'UseParallel', 'UseParallel', smooth
             'HessianApproximation', 'Hessian', curved
             'HessianFcn', 'HessFcn', curved
             'HessPattern', 'HessPattern', curved
             'HessUpdate', 'HessUpdate', {'fminunc'}
             'HessianMultiplyFcn', 'HessMult', [curved, {'quadprog'}]
             'JacobPattern', 'JacobPattern', {'lsqnonlin'}
             'InitDamping', 'InitDamping', {'lsqnonlin'}
             'JacobianMultiplyFcn', 'JacobMult', fitting
             'HonorBounds', 'AlwaysHonorConstraints', {'fmincon'}
             'BarrierParamUpdate', '', {'fmincon'}
             'EnableFeasibilityMode', '', {'fmincon'}
             'InitBarrierParam', 'InitBarrierParam', {'fmincon'}
             'InitTrustRegionRadius', 'InitTrustRegionRadius', {'fmincon'}
             'MaxProjCGIter', 'MaxProjCGIter', {'fmincon'}
             'MaxSQPIter', 'MaxSQPIter', {'fmincon'}
             'RelLineSrchBnd', 'RelLineSrchBnd', {'fmincon'}
             'RelLineSrchBndDuration', 'RelLineSrchBndDuration', {'fmincon'}
             'TolConSQP', 'TolConSQP', {'fmincon'}
             'TolProjCG', 'TolProjCG', {'fmincon'}
             'TolProjCGAbs', 'TolProjCGAbs', {'fmincon'}};
    if nargin == 0
        [new, old] = deal(table(:, 1), table(:, 2));
        return
    elseif ~any(strcmp(solver, every))
        error('ferropt:solver', 'There are options for %s, but none for ''%s''.', ...
              strjoin(every, ', '), solver);
    end
    is_own = cellfun(@(solvers) any(strcmp(solver, solvers)), table(:, 3));
    new = table(is_own, 1);
    old = table(is_own, 2);
end
