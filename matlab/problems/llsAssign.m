function Prob = llsAssign(varargin)
    % LLSASSIGN  Define a linear least-squares problem: minimise |C*x - y|^2 / 2.
    %
    %   Prob = llsAssign(C, y, x_L, x_U, Name, x_0, t, weightType, weightY, A, b_L, b_U, ...
    %                    x_min, x_max, f_opt, x_opt)
    %
    %   C, y and t go to Prob.LS, and the weights are those of clsAssign. 'auto' and the solvers
    %   for QP take the problem as a QP, and all others as nonlinear least squares. Result.r_k is
    %   the weighted residual, and Result.J_k its Jacobian.
    %
    %   Example:
    %     Result = tomRun('lssol', llsAssign([1 0; 0 1; 1 1], [1; 1; 3], [0; 0]), 1);
    %
    %   See also clsAssign, lls2qp, L1LinSolve.

    given = cell(1, 16);
    [given{:}] = ferropt.padded('llsAssign', varargin, 2);
    [m, n] = size(ferropt.toolbox.numbers(given{1}, 'C'));
    if numel(given{2}) ~= m || ~all(ismember(cellfun('prodofsize', given([3, 4, 6])), [0, n]))
        error('ferropt:size', 'C is %dx%d, which does not fit y, x_L, x_U or x_0.', m, n);
    end
    given{6}(end + 1:n) = 0;
    if isempty(given{7})
        given{7} = (1:m)';
    end
    Prob = clsAssign('lls_r', 'lls_J', [], given{3:6}, given{2}(:), given{7:9}, [], [], ...
                     given{10:12}, [], [], [], [], [], given{13:16});
    [Prob.LS.C, Prob.probType] = deal(given{1}, ferropt.problem_type('lls'));
end
