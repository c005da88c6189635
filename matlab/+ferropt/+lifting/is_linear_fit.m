function answer = is_linear_fit(Prob)
    % Whether the residuals are those that llsAssign sets up.

    answer = isstruct(Prob) && isscalar(Prob) && isfield(Prob, 'FUNCS') && ...
        isscalar(Prob.FUNCS) && strcmp(ferropt.field(Prob.FUNCS, 'r'), 'lls_r') && ...
        isempty(ferropt.field(Prob.FUNCS, 'f'));
    answer = isequal(answer, true);
end
