function optParam = optParamDef(varargin)
    % OPTPARAMDEF  A struct for Prob.optParam, with TOMLAB's defaults.
    %
    %   optParam = optParamDef(Solver, probType, ...) gives the same for any arguments. The field
    %   Defaults records the values. One that you leave as it is counts as not set, so that
    %   Ferropt's own default applies, and limits still grow with the problem.
    %
    %   Example:
    %     Prob = lpAssign([1; 2], [1 1], 1, [], [0; 0]);
    %     Prob.optParam = optParamDef('cplex', 8);
    %
    %   See also ProbDef, ferropt_options.

    optParam = ferropt.gateway('optParam', ProbDef());
end
