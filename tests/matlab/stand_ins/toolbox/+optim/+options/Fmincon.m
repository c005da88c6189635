classdef Fmincon
    % Stands in for the object that the Toolbox's optimoptions returns.

    properties
        Algorithm = 'interior-point'
        Display = 'final'
        FiniteDifferenceStepSize = 'sqrt(eps)'
        MaxIterations = 1000
        SpecifyObjectiveGradient = false
        TypicalX = 'ones(numberOfVariables,1)'
    end
end
