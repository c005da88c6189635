function Prob = ProbDef(~)
    % PROBDEF  A problem struct with every field at its default.
    %
    %   Prob = ProbDef returns the struct that lpAssign and load_problem fill in.
    %   TOMLAB's optional flag is accepted and changes nothing.
    %
    %   The limits optParam.MaxIter, optParam.MaxFunc and MaxCPU are empty, which lets
    %   them scale with the problem. Ferropt's own options go into Prob.FERROPT;
    %   ferropt_options lists them. You may add fields of your own.
    %
    %   Mode, nState and FDVar never change. They tell a callback to compute everything.
    %
    %   Example:
    %     Prob = ProbDef;
    %     Prob.QP.c = [1; -1];
    %     Prob.x_L = [0; 0];
    %     Prob.x_U = [2; 2];
    %     Result = tomRun('auto', Prob);
    %
    %   See also lpAssign, ProbCheck, ferropt_options.

    persistent default
    if isempty(default)
        default = struct('Name', '', 'P', 1, 'probType', [], 'CHECK', 0, ...
                         'N', 0, 'mLin', 0, 'mNonLin', 0, 'ObjSense', 1, 'ObjConstant', 0, ...
                         'PriLev', 0, 'PriLevOpt', 0, 'Warning', 1, 'WarmStart', 0, ...
                         'NumDiff', 0, 'ConsDiff', 0, 'CheckNaN', 0, 'ADObj', 0, 'ADCons', 0, ...
                         'LargeScale', 0, 'f_Low', -1e300, 'fConstant', 0, ...
                         'Mode', 2, 'nState', 1, 'FDVar', 0);
        default = with_empty(default, {'x_0', 'x_L', 'x_U', 'A', 'b_L', 'b_U', 'c_L', 'c_U', ...
                                       'RowNames', 'ColNames', 'MIP', 'MaxCPU', 'f_opt', ...
                                       'x_opt', 'x_min', 'x_max', 'ConsPattern', 'HessPattern', ...
                                       'd2cPattern', 'd2LPattern', 'JacPattern', 'SolverQP', ...
                                       'SolverLP', 'SolverFP', 'user', 'uP', 'KNITRO', ...
                                       'LineParam', 'GO'});
        default.QP = with_empty(struct(), {'F', 'c'});
        default.FUNCS = with_empty(struct(), {'f', 'g', 'H', 'c', 'dc', 'd2c', 'r', 'J'});
        default.LS = with_empty(struct('weightType', 0, 'yUse', 0), ...
                                {'y', 't', 'weightY', 'SepAlg'});
        default.Solver = struct('Name', '', 'Alg', [], 'Method', []);
        default.optParam = with_empty(struct('IterPrint', 0), ...
                                      {'MaxIter', 'MajorIter', 'MinorIter', 'MaxFunc', 'eps_f', ...
                                       'eps_g', 'eps_absf', 'eps_x', 'bTol', 'cTol', 'xTol', ...
                                       'fTol', 'DiffInt', 'CentralDiff', 'size_x', 'size_f', ...
                                       'size_c'});
        % TOMLAB marks an unset entry by -999.
        default.SOL = struct('optPar', -999 * ones(1, 63), 'PrintFile', '', 'SummFile', '', ...
                             'SpecsFile', '');
        default.SOL = with_empty(default.SOL, {'xs', 'hs', 'nS', 'iState', 'cLamda'});
        default.DUNDEE = struct('optPar', -999 * ones(1, 20));
        default.FERROPT = struct();
    end
    Prob = default;
end

function S = with_empty(S, names)
    for name = names
        S.(name{1}) = [];
    end
end
