function Prob = pen_options(Prob)
    % Prob with PENOPT.ioptions and foptions in the places of the options that they mean.

    integers = [reshape(ferropt.field(Prob.PENOPT, 'ioptions'), 1, []), -ones(1, 4)];
    reals = [reshape(ferropt.field(Prob.PENOPT, 'foptions'), 1, []), -ones(1, 12)];
    if integers(1) == 0
        return
    end
    if integers(2) >= 0
        Prob.optParam.MaxIter = integers(2);
    end
    if integers(3) > 0
        Prob.optParam.MinorIter = integers(3);
    end
    if integers(4) >= 0
        Prob.PriLevOpt = integers(4);
    end
    if reals(4) > 0
        Prob.optParam.eps_g = reals(4);
    end
    if reals(11) > 0
        Prob.optParam.cTol = reals(11);
    end
end
