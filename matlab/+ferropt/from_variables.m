function Prob = from_variables(S, file)
    % The Prob that the variables of a .mat file describe.

    if isfield(S, 'Prob') && isstruct(S.Prob)
        Prob = from_saved_prob(S, file);
    elseif isfield(S, 'Problem') && isstruct(S.Problem)
        Prob = from_suitesparse(S.Problem, file);
    elseif isfield(S, 'problem') && isstruct(S.problem)
        Prob = ferropt.from_variables(S.problem, file);
    elseif all(isfield(S, {'b', 'c', 'K'})) && any(isfield(S, {'A', 'At'}))
        account_for(S, {{'A', 'At'}, 'b', 'c', 'K'}, file);
        Prob = ferropt.from_sedumi(ferropt.field(S, 'A', 'At'), S.b, S.c, S.K);
    elseif all(isfield(S, {'P', 'q', 'A', 'l', 'u'}))
        account_for(S, {'P', 'q', 'r', 'A', 'l', 'u'}, file);
        Prob = from_osqp(S);
    elseif any(isfield(S, {'f', 'H'}))
        account_for(S, {'f', 'H', {'Aineq', 'A'}, {'bineq', 'b'}, 'Aeq', 'beq', 'lb', 'ub', ...
                        'x0', 'intcon'}, file);
        Prob = from_linprog(S);
    elseif all(isfield(S, {'A', 'b', 'c'})) && ~isfield(S, 'K')
        account_for(S, {'A', 'b', 'c', {'lo', 'lb'}, {'hi', 'ub'}, 'z0'}, file);
        Prob = from_equations(S.A, S.b, S, S);
    else
        error('ferropt:format', ...
              '%s holds no problem in a known layout (see help load_problem), but only: %s.', ...
              file, strjoin(fieldnames(S)', ', '));
    end
    if isempty(Prob.f_opt)
        Prob.f_opt = ferropt.field(S, 'f_opt');
    end
end

function account_for(S, layout, file)
    % Refuses the variables that other programs' layouts use for parts of a problem, and warns of
    % the rest. Of the names in an inner cell, the first that the file has is read.
    read = {'f_opt', 'x_opt', 'name', 'm', 'n', 'solver', 'options'};
    for entry = layout
        names = cellstr(entry{1});
        present = names(isfield(S, names));
        repeats = true(size(present));
        repeats(2:end) = cellfun(@(name) is_repeat(S.(name), S.(present{1})), present(2:end));
        read = [read, present(repeats)]; %#ok
    end
    given = fieldnames(S);
    unread = setdiff(given(~cellfun('isempty', struct2cell(S)))', read);
    parts = {'A', 'At', 'Aineq', 'Aeq', 'b', 'bineq', 'beq', 'c', 'f', 'H', 'P', 'Q', 'F', 'K', ...
             'lo', 'hi', 'lb', 'ub', 'l', 'u', 'b_L', 'b_U', 'x_L', 'x_U', 'lhs', 'rhs', ...
             'sense', 'csense', 'osense', 'modelsense', 'ctype', 'vtype', 'vartype', 'intcon', ...
             'IntVars', 'nonlcon', 'objective', 'socConstraints', 'quadcon', 'sos', 'objcon'};
    refused = intersect(unread, parts);
    if ~isempty(refused)
        error('ferropt:format', ...
              ['%s holds %s, which its layout (see help load_problem) has no place for. ' ...
               'Load the file, and use lpAssign or qpAssign.'], file, strjoin(refused, ', '));
    elseif ~isempty(unread)
        warning('ferropt:convention', 'These variables of %s were not read: %s.', ...
                file, strjoin(unread, ', '));
    end
end

function answer = is_repeat(value, first)
    answer = isequal(value, first) || (ismatrix(value) && isequal(value.', first));
end

function Prob = from_saved_prob(S, file)
    version = ferropt.field(S, 'ferropt_format');
    if ~isempty(version) && ~isequal(version <= ferropt.mat_format(), true)
        error('ferropt:format', '%s was saved by a newer Ferropt. Update to read it.', file);
    end
    Prob = ferropt.with_defaults(S.Prob, ProbDef());
    Prob = ferropt.stored_functions(Prob, 'restore');
    ferropt.gateway('sizes', ferropt.portable(Prob));
end

function Prob = from_suitesparse(Problem, file)
    if ~(all(isfield(Problem, {'A', 'b', 'aux'})) && isfield(Problem.aux, 'c'))
        error('ferropt:format', ...
              '%s holds a Problem struct without A, b and aux.c, so it is no linear program.', ...
              file);
    end
    account_for(Problem.aux, {'c', {'lo', 'lb'}, {'hi', 'ub'}, 'z0'}, file);
    Prob = from_equations(Problem.A, Problem.b, Problem.aux, Problem);
end

function Prob = from_equations(A, b, data, labels)
    Prob = ferropt.standard_form(A, b, data.c);
    lower = ferropt.field(data, 'lo', 'lb');
    if isempty(lower)
        lower = Prob.x_L;
    end
    Prob = lpAssign(data.c, A, b, b, lower, ferropt.field(data, 'hi', 'ub'), [], ...
                    ferropt.field(labels, 'name'));
    if isfield(data, 'z0')
        Prob.ObjConstant = full(double(data.z0));
    end
end

function Prob = from_osqp(S)
    P = S.P;
    % OSQP itself keeps only the upper triangle.
    if isnumeric(P) && size(P, 1) == size(P, 2) && istriu(P)
        P = P + triu(P, 1)';
    end
    Prob = qpAssign(P, S.q, S.A, S.l, S.u);
    Prob.b_L(Prob.b_L <= -ferropt.no_bound()) = -Inf;
    Prob.b_U(Prob.b_U >= ferropt.no_bound()) = Inf;
    rows = 1:Prob.mLin - Prob.N;
    last = numel(rows) + 1:Prob.mLin;
    if isequal(Prob.A(last, :), speye(Prob.N))
        Prob = qpAssign(P, S.q, Prob.A(rows, :), Prob.b_L(rows), Prob.b_U(rows), ...
                        Prob.b_L(last), Prob.b_U(last));
    end
    if isfield(S, 'r')
        Prob.ObjConstant = full(double(S.r));
    end
end

function Prob = from_linprog(S)
    [H, f] = deal(ferropt.field(S, 'H'), ferropt.field(S, 'f'));
    n = max(numel(f), size(H, 1));
    [A, b] = rows_of(ferropt.field(S, 'Aineq', 'A'), ferropt.field(S, 'bineq', 'b'), ...
                     n, 'A', 'b');
    [Aeq, beq] = rows_of(ferropt.field(S, 'Aeq'), ferropt.field(S, 'beq'), n, 'Aeq', 'beq');
    Prob = qpAssign(H, f, [A; Aeq], [-Inf(size(b)); beq], [b; beq], ...
                    ferropt.field(S, 'lb'), ferropt.field(S, 'ub'), ferropt.field(S, 'x0'));
    if ~isempty(ferropt.field(S, 'intcon'))
        Prob.MIP = struct('IntVars', S.intcon(:));
    end
end

function [A, b] = rows_of(A, b, n, matrix_name, vector_name)
    if isempty(A)
        A = sparse(0, n);
    end
    if ~((isnumeric(A) || islogical(A)) && (isnumeric(b) || islogical(b)))
        error('ferropt:type', '%s and %s must be numeric.', matrix_name, vector_name);
    end
    if ~isequal(size(A), [numel(b), n])
        error('ferropt:size', '%s is %dx%d, but %s has %d entries and f has %d.', ...
              matrix_name, size(A, 1), size(A, 2), vector_name, numel(b), n);
    end
    A = sparse(double(A));
    b = full(double(b(:)));
end
