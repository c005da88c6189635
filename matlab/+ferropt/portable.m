function Prob = portable(Prob)
    % Prob in a form that crosses the MEX boundary cheaply.
    %
    % Octave stores diagonal and permutation matrices compactly, but would expand them there.

    if ~(isstruct(Prob) && isscalar(Prob))
        error('ferropt:type', ...
              'Prob must be a struct from lpAssign or load_problem, but is a %dx%d %s array.', ...
              size(Prob, 1), size(Prob, 2), class(Prob));
    end
    if isfield(Prob, 'A') && is_large_matrix(Prob.A)
        Prob.A = sparse(Prob.A);
    end
    if isfield(Prob, 'QP') && isscalar(Prob.QP) && isfield(Prob.QP, 'F') && ...
            is_large_matrix(Prob.QP.F)
        Prob.QP.F = sparse(Prob.QP.F);
    end
    if isfield(Prob, 'PENOPT') && ~isempty(Prob.PENOPT)
        [orders, entries] = ferropt.matrix_table(Prob.PENOPT);
        Prob = ferropt.pen_options(Prob);
        Prob.PENOPT = struct('orders', orders, 'entries', entries(:));
    end
end

function answer = is_large_matrix(value)
    answer = numel(value) > 1e4 && isa(value, 'double') && ismatrix(value);
end
