function [new, old] = option_names(solver)
    % The options of a solver, by the names of optimoptions and by those of optimset. Without
    % a solver, those of all. There are none for the Toolbox's solvers that Ferropt lacks.

    persistent table known
    if isempty(table)
        [table, known] = deal(all_options(), struct());
        for name = table{1, 3}
            known.(name{1}) = table(cellfun(@(own) any(strcmp(name{1}, own)), table(:, 3)), 1:2);
        end
        for name = {'ga', 'gamultiobj', 'particleswarm', 'patternsearch', 'paretosearch', ...
                    'simulannealbnd', 'surrogateopt', 'intlinprog', 'coneprog', 'fseminf'}
            known.(name{1}) = cell(0, 2);
        end
    end
    if nargin == 0
        own = table;
    elseif isfield(known, solver)
        own = known.(solver);
    else
        error('ferropt:solver', 'There are options for %s, but none for ''%s''.', ...
              strjoin(fieldnames(known)', ', '), solver);
    end
    [new, old] = deal(own(:, 1), own(:, 2));
end

function table = all_options()
    squares = {'lsqnonlin', 'lsqcurvefit', 'fsolve'};
    goals = {'fminimax', 'fgoalattain'};
    smooth = [{'fmincon', 'fminunc'}, squares, goals];
    linear = {'linprog', 'quadprog', 'lsqlin', 'lsqnonneg'};
    every = [smooth, linear];
    fitting = [squares, {'lsqlin'}];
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
             'SpecifyObjectiveGradient', 'GradObj', [curved, goals]
             'SpecifyObjectiveGradient', 'Jacobian', squares
             'SpecifyConstraintGradient', 'GradConstr', [{'fmincon'}, squares(1:2), goals]
             'AbsoluteMaxObjectiveCount', 'MinAbsMax', {'fminimax'}
             'EqualityGoalCount', 'GoalsExactAchieve', {'fgoalattain'}
             'MeritFunction', 'MeritFunction', goals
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
             'JacobPattern', 'JacobPattern', squares
             'InitDamping', 'InitDamping', squares
             'JacobianMultiplyFcn', 'JacobMult', fitting
             'HonorBounds', 'AlwaysHonorConstraints', {'fmincon'}
             'BarrierParamUpdate', '', {'fmincon'}
             'EnableFeasibilityMode', '', {'fmincon'}
             'InitBarrierParam', 'InitBarrierParam', {'fmincon'}
             'InitTrustRegionRadius', 'InitTrustRegionRadius', {'fmincon'}
             'MaxProjCGIter', 'MaxProjCGIter', {'fmincon'}
             'MaxSQPIter', 'MaxSQPIter', [{'fmincon'}, goals]
             'RelLineSrchBnd', 'RelLineSrchBnd', {'fmincon'}
             'RelLineSrchBndDuration', 'RelLineSrchBndDuration', {'fmincon'}
             'TolConSQP', 'TolConSQP', [{'fmincon'}, goals]
             'TolProjCG', 'TolProjCG', {'fmincon'}
             'TolProjCGAbs', 'TolProjCGAbs', {'fmincon'}};
end
