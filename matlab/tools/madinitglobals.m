function madinitglobals(varargin)
    % MADINITGLOBALS  Let a script that starts TOMLAB's automatic differentiation go on.
    %
    %   Ferropt has nothing to start. Prob.ADObj and Prob.ADCons have no effect, and missing
    %   derivatives are differenced.
    %
    %   Example:
    %     madinitglobals;
    %
    %   See also conAssign.
end
