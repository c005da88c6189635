function Result = with_prob(Result, Prob)
    % The gateway leaves optParam in Result.Prob, with the limits and tolerances that were in force.

    Prob.optParam = Result.Prob;
    % This is many times as fast as isfield.
    try
        has_limit = ~isempty(Prob.MaxCPU);
    catch
        has_limit = false;
    end
    if ~has_limit
        Prob.MaxCPU = Inf;
    end
    Result.Prob = Prob;
end
