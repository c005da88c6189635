function Prob = with_ampl_functions(Prob)
    % Gives Prob.FUNCS handles to the model in Prob.AMPL, and notes them there as its own.

    model = struct('key', Prob.AMPL.key, 'bytes', Prob.AMPL.bytes);
    handle = @(part) @(x, varargin) ferropt.gateway('evaluate', model, part, x, []);
    blank = ProbDef();
    own = blank.FUNCS;
    if Prob.AMPL.has_objective
        [own.f, own.g, own.H] = deal(handle('f'), handle('g'), handle('H'));
    else
        % The solvers take a linear objective from Prob.QP.c.
        [cost, constant, n] = deal(Prob.QP.c, Prob.ObjConstant, Prob.N);
        own.f = @(x, varargin) cost' * x(:) + constant;
        own.g = @(varargin) cost;
        own.H = @(varargin) sparse(n, n);
    end
    if Prob.mNonLin > 0
        [own.c, own.dc] = deal(handle('c'), handle('dc'));
        own.d2c = @(x, lam, varargin) ferropt.gateway('evaluate', model, 'd2c', x, lam);
    end
    [Prob.FUNCS, Prob.AMPL.FUNCS] = deal(own);
end
