function [number, class, is_global] = problem_type(type)
    % TOMLAB's number for a type of problem, from its name or number, and the class of solver that
    % it needs, as in ferropt.solvers.

    types = {'uc', 2; 'qp', 1; 'con', 2; 'ls', 2; 'lls', 1; 'cls', 2; 'mip', 0; 'lp', 0
             'glb', 2; 'glc', 2; 'miqp', 1; 'minlp', 2; 'sdp', 3; 'bmi', 3};
    if isnumeric(type) && isscalar(type)
        number = find(type == 1:size(types, 1));
    else
        number = find(strcmpi(ferropt.text(type, 'The type of problem'), types(:, 1)));
    end
    if isempty(number)
        error('ferropt:value', ...
              'The type of problem must be one of %s, or its place in that list.', ...
              strjoin(types(:, 1)', ', '));
    end
    [class, is_global] = deal(types{number, 2}, strncmp(types{number, 1}, 'gl', 2));
end
