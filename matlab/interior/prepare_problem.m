function [A, b, c, back] = prepare_problem(varargin)
    % PREPARE_PROBLEM  Bring a linear program to standard form with full row rank.
    %
    %   [A, b, c, back] = prepare_problem(Prob) or prepare_problem(A, b, c) returns
    %
    %     minimise c'x   subject to   A*x = b,  x >= 0
    %
    %   Variables are shifted, mirrored or split, rows and upper bounds get slacks, and
    %   dependent rows are dropped. Equations that contradict each other are an error.
    %
    %   back is a function that leads back to the original problem:
    %
    %     [x_k, f_k, v_k] = back(x, lambda)      lambda is needed for v_k only
    %
    %   The solvers need none of this: they take bounds and dependent rows as they are.
    %
    %   Example:
    %     Prob = lpAssign([-1; -2], [1 1], [], 4, [-Inf; 0], [3; 3]);
    %     [A, b, c, back] = prepare_problem(Prob);
    %     [x, lambda] = ipm_pc_lu(A, b, c);
    %     [x_k, f_k, v_k] = back(x, lambda);
    %
    %   See also uptrifullrank, ipm_pc_lu.

    if nargin == 3
        Prob = ferropt.standard_form(varargin{:});
    else
        Prob = ProbCheck(ferropt.padded('prepare_problem', varargin, 1));
    end
    if ~isempty(ferropt.callbacks(Prob, {}))
        error('ferropt:solver', 'The standard form is for linear programs, not for functions.');
    end
    ferropt.gateway('linear', ferropt.portable(Prob));
    [n, m] = deal(Prob.N, Prob.mLin);
    % The rows' values count as variables w, so that [A, -I] * [x; w] = 0.
    rows = [sparse(Prob.A), -speye(m)];
    [offset, map, box, widths] = nonnegative_parts([Prob.x_L; Prob.b_L], [Prob.x_U; Prob.b_U]);
    A = [rows * map; box];
    b = [-rows * offset; widths];
    c = map' * [Prob.ObjSense * Prob.QP.c; zeros(m, 1)];
    [A, b, kept] = uptrifullrank(A, b);
    way = struct('offset', offset(1:n), 'map', map(1:n, :), 'kept', kept);
    back = @(varargin) original_solution(Prob, way, varargin{:});
end

function [offset, map, box, widths] = nonnegative_parts(lower, upper)
    % The variables are offset + map * x with x >= 0, and box * x = widths keeps upper bounds.
    has_lower = lower > -ferropt.no_bound();
    has_upper = upper < ferropt.no_bound();
    offset = zeros(size(lower));
    offset(has_upper) = upper(has_upper);
    offset(has_lower) = lower(has_lower);
    moving = lower ~= upper;
    rising = moving & (has_lower | ~has_upper);
    boxed = moving & has_lower & has_upper;
    identity = speye(numel(lower));
    map = [identity(:, rising), -identity(:, ~has_lower), sparse(numel(lower), nnz(boxed))];
    box = [identity(boxed, rising), sparse(nnz(boxed), nnz(~has_lower)), speye(nnz(boxed))];
    widths = reshape(upper(boxed) - lower(boxed), [], 1);
end

function [x_k, f_k, v_k] = original_solution(Prob, way, x, lambda)
    if numel(x) ~= size(way.map, 2)
        error('ferropt:size', 'x has %d entries, but the standard form has %d variables.', ...
              numel(x), size(way.map, 2));
    end
    x_k = way.offset + way.map * x(:);
    f_k = Prob.QP.c' * x_k + sum([Prob.ObjConstant, ferropt.field(Prob, 'fConstant')]);
    if nargout > 2
        if nargin < 4 || numel(lambda) ~= numel(way.kept)
            error('ferropt:size', 'v_k needs lambda, with %d entries.', numel(way.kept));
        end
        is_row = way.kept <= Prob.mLin;
        y = zeros(Prob.mLin, 1);
        y(way.kept(is_row)) = Prob.ObjSense * lambda(is_row);
        v_k = [Prob.QP.c - Prob.A' * y; y];
    end
end
