function Prob = standard_form(A, b, c)
    % The Prob of: minimise c'x subject to A*x = b and x >= 0.

    if numel(b) ~= size(A, 1)
        error('ferropt:size', 'A is %dx%d, but b has %d entries.', ...
              size(A, 1), size(A, 2), numel(b));
    end
    Prob = lpAssign(c, A, b, b);
    Prob.x_L(:) = 0;
end
