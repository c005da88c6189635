function Prob = completed(n, rows)
    % A whole Prob with the rows and bounds {A, b, Aeq, beq, lb, ub}, at less cost than ProbCheck.

    Given = ferropt.toolbox.constrained(n, rows{:});
    Prob = ProbDef();
    for name = {'A', 'b_L', 'b_U', 'x_L', 'x_U', 'mIneq'}
        Prob.(name{1}) = Given.(name{1});
    end
    Prob = ferropt.completed(Prob, [n, numel(Given.b_U), 0]);
end
