function Prob = load_problem(varargin)
    % LOAD_PROBLEM  Read a problem from a file.
    %
    %   Prob = load_problem(file) tells the format by the content, and unpacks gzip.
    %
    %   MPS and QPS, fixed or free, with RANGES, OBJSENSE and an objective constant. Names land
    %   in Prob.RowNames and Prob.ColNames, the sense in Prob.ObjSense, the constant in
    %   Prob.ObjConstant, and integer variables in Prob.MIP.IntVars. Solvers refuse those:
    %   Prob.MIP = [] gives the relaxation.
    %
    %   CPLEX's LP format, with a quadratic objective too. The same fields are filled.
    %
    %   AMPL .nl files, text or binary: see amplAssign.
    %
    %   Sparse SDPA files. Diagonal blocks become linear rows, and the others land in Prob.PENOPT.
    %
    %   .mat files (or Octave's own formats) that hold one of:
    %     Prob                         a problem struct, as save_problem writes it
    %     A, b, c                      minimise c'x with A*x = b, x >= 0; optional lo, hi, z0
    %     A or At, b, c, K             SeDuMi's; the variables are its y, and b'y is maximised
    %     Problem                      the SuiteSparse collection's struct
    %     f, A, b, Aeq, beq, lb, ub    linprog's; quadprog's with H; intlinprog's with intcon
    %     P, q, r, A, l, u             minimise x'Px/2 + q'x + r with l <= A*x <= u
    %   Other variables in the file get a warning, or an error if they would change the problem.
    %
    %   Example:
    %     file = [tempname '.mps'];
    %     save_problem(lpAssign([1; 2], [1 1], 1, [], [0; 0]), file);
    %     Result = tomRun('auto', load_problem(file), 1);
    %     delete(file);
    %
    %   See also save_problem, lpAssign, tomRun.

    file = ferropt.file_name(ferropt.padded('load_problem', varargin, 1));
    content = ferropt.gateway('read', file);
    if isfield(content, 'container')
        Prob = ferropt.from_variables(ferropt.read_variables(file, content), file);
    else
        Prob = from_parts(content);
    end
    if isempty(Prob.Name)
        [~, name] = fileparts(regexprep(file, '\.gz$', ''));
        Prob.Name = name;
    end
end

function Prob = from_parts(parts)
    Prob = qpAssign(parts.F, parts.c, parts.A, parts.b_L, parts.b_U, parts.x_L, parts.x_U, ...
                    parts.x_0, parts.Name);
    for name = {'ObjSense', 'ObjConstant', 'RowNames', 'ColNames'}
        Prob.(name{1}) = parts.(name{1});
    end
    if ~isempty(parts.IntVars)
        Prob.MIP = struct('IntVars', parts.IntVars);
    end
    if ~isempty(parts.PENOPT)
        [Prob.PENOPT, Prob.probType] = deal(parts.PENOPT, 13);
    end
    if ~isempty(parts.AMPL)
        Prob.AMPL = parts.AMPL;
        Prob.AMPL.has_objective = parts.has_objective;
        [Prob.c_L, Prob.c_U, Prob.mNonLin] = deal(parts.c_L, parts.c_U, numel(parts.c_L));
        Prob.probType = 3;
        Prob = ferropt.with_ampl_functions(Prob);
    end
    for k = 1:numel(parts.warnings)
        warning('ferropt:convention', '%s', parts.warnings{k});
    end
end
