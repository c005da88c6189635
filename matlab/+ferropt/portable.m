function Prob = portable(Prob)
    % Prob in a form that crosses the MEX boundary cheaply.
    %
    % Octave stores diagonal and permutation matrices compactly, but would expand them there.

    if ~(isstruct(Prob) && isscalar(Prob))
        error('ferropt:type', ...
              'Prob must be a struct from lpAssign or load_problem, but is a %dx%d %s array.', ...
              size(Prob, 1), size(Prob, 2), class(Prob));
    end
    if isfield(Prob, 'A') && numel(Prob.A) > 1e4 && isa(Prob.A, 'double') && ismatrix(Prob.A)
        Prob.A = sparse(Prob.A);
    end
end
