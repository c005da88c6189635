function r = lls_r(x, Prob)
    % LLS_R  The residuals of a problem from llsAssign: Prob.LS.C * x - Prob.LS.y.
    %
    %   Example:
    %     r = lls_r([1; 1], llsAssign([1 0; 0 1; 1 1], [1; 1; 3]));
    %
    %   See also llsAssign, lls_J.

    [C, y] = deal(Prob.LS.C, Prob.LS.y);
    if size(C, 2) ~= numel(x) || ~any(numel(y) == [0, size(C, 1)])
        error('ferropt:size', 'Prob.LS.C is %dx%d, but there are %d data and %d variables.', ...
              size(C, 1), size(C, 2), numel(y), numel(x));
    end
    r = double(C) * x(:);
    if ~isempty(y)
        r = r - double(y(:));
    end
end
