function options = SolverOptions(solver)
    % SOLVEROPTIONS  What optimoptions returns.
    %
    %   It is used as a struct is. An option can be read and set by its old or its new name, and
    %   one that was not set shows its default. It is a class of the older kind, since Octave
    %   cannot save the objects of a classdef.
    %
    %   See also optimoptions.

    if nargin == 0
        solver = 'fmincon';
    end
    options = class(struct('solver', solver, 'given', struct()), 'SolverOptions');
end
