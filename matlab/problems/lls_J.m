function J = lls_J(~, Prob)
    % LLS_J  The Jacobian of a problem from llsAssign: Prob.LS.C.
    %
    %   Example:
    %     J = lls_J([1; 1], llsAssign([1 0; 0 1; 1 1], [1; 1; 3]));
    %
    %   See also llsAssign, lls_r.

    J = double(Prob.LS.C);
end
