function Prob = with_rows(Prob, kept, A, b_L, b_U)
    % Prob with only the linear rows in kept, and then those of A.

    if any(~ismember(kept, 1:Prob.mLin))
        error('ferropt:size', 'The rows must be numbers from 1 to %d.', Prob.mLin);
    elseif ~isempty(A) && size(A, 2) ~= Prob.N
        error('ferropt:size', 'A has %d columns, but there are %d variables.', size(A, 2), Prob.N);
    end
    New = lpAssign(zeros(Prob.N, 1), A, b_L, b_U);
    Prob.RowNames = Prob.RowNames(kept(numel(Prob.RowNames) == Prob.mLin & isempty(A) & kept > 0));
    [Prob.A, Prob.b_L, Prob.b_U] = deal([Prob.A(kept, :); New.A], ...
                                        [Prob.b_L(kept(:), 1); New.b_L], ...
                                        [Prob.b_U(kept(:), 1); New.b_U]);
    [Prob.mLin, Prob.WarmStart] = deal(numel(Prob.b_L), 0);
end
