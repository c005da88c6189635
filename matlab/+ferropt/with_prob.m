function Result = with_prob(Result, Prob, optParam)
    % Result.Prob is the caller's Prob, with the limits and tolerances that were in force. The
    % gateway gives these, as an optParam, in the place of Result.Prob.

    Prob.optParam = optParam;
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
