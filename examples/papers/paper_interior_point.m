function [seconds, History] = paper_interior_point(varargin)
    % PAPER_INTERIOR_POINT  Repeat the experiments of the thesis on interior-point methods.
    %
    %   It prints Table 2, which times Cholesky's factorisation against LU. For ship04s it prints
    %   Table 4, the course of conjugate gradients under a maximum weight basis, and Table 7, the
    %   condition on orthogonalised rows. It needs Netlib's linear programs. A regular expression
    %   picks the problems. Without outputs, it draws Graph 3.
    %
    %   Example:
    %     seconds = paper_interior_point('share2b|brandy');

    % The name, and the seconds of Cholesky and of LU on the paper's Pentium 4.
    paper = chosen_rows({'share2b', 0.03, 0.02; 'brandy', 0.16, 0.16; 'ship04s', 0.3, 0.16
                         'ship04l', 0.31, 0.16; 'ship08s', 1.44, 0.28; 'ship08l', 1.63, 0.39
                         '25fv47', 3.72, 1.48; 'ship12s', 4.2, 0.17; 'ship12l', 4.39, 0.59
                         'stocfor2', 6.33, 1.16; 'maros-r7', 7.13, 15.58}, varargin);
    [seconds, constraints, History] = deal(nan(size(paper, 1), 2), nan(size(paper, 1), 1), []);
    fprintf('\nTable 2    %6s %9s %7s %9s %7s\n', 'rows', 'Cholesky', 'paper', 'LU', 'paper');
    for k = 1:size(paper, 1)
        Prob = public_problem('netlib', paper{k, 1}, 'the Netlib LP collection');
        if isempty(Prob)
            continue
        end
        Results = [ipm_pc_chol(Prob), ipm_pc_lu(Prob)];
        seconds(k, [Results.ExitFlag] == 0) = [Results([Results.ExitFlag] == 0).REALtime];
        constraints(k) = Prob.mLin;
        fprintf('%-10s %6d %9.4f %7.2f %9.4f %7.2f\n', paper{k, 1}, Prob.mLin, ...
                [seconds(k, :); paper{k, 2:3}]);
        if strcmp(paper{k, 1}, 'ship04s')
            ship = Prob;
        end
    end
    if exist('ship', 'var')
        History = conjugate_gradient_tables(ship);
    end
    if nargout == 0 && can_plot() && any(isfinite(constraints))
        clf;
        loglog(constraints, seconds, 'o', constraints, cell2mat(paper(:, 2:3)), 'x');
        legend('Cholesky', 'LU', 'Cholesky, paper', 'LU, paper', 'Location', 'northwest');
        xlabel('constraints');
        ylabel('seconds');
    end
end

function History = conjugate_gradient_tables(Prob)
    % The paper's method has neither presolve, scaling nor centrality correctors.
    Prob.FERROPT = struct('Presolve', 0, 'Scale', 0, 'Correctors', 0, 'PureBasis', 1);
    History = getfield(ipm_pc_cg_mwb(Prob), 'History');
    paper = [7.1e3 1.7e4 1.1e5 1.4e6 1.9e7 2.5e8 2.8e9 1.2e11 2.3e12 5.2e13 1.8e16 9.4e18 5.9e22
             1.5e5 3518 557 767 174 44 7.6 7.8 7.8 7.8 7.9 8.2 938
             92 45 30 28 21 18 16 15 12 9 6 2 2
             94 45 30 29 21 19 17 16 14 12 8 7 2];
    side_by_side('Table 4', {'cond ADA''', 'under basis', 'predictor', 'corrector'}, paper, ...
                 [History.cond_normal, History.cond_preconditioned, History.cg_predictor, ...
                  History.cg_corrector]');

    Prob.FERROPT = struct('Presolve', 0, 'Scale', 0, 'Correctors', 0, 'Reorthogonalise', 0);
    Prob.optParam.MaxIter = 12;
    Frozen = getfield(ipm_pc_cg_ort(Prob), 'History');
    paper = [5.5 4.9e4 1.8e6 2.4e6 1e7 5.5e7 9.7e7 9.4e8 2.4e11 5.5e13 1.9e16 5.3e18
             3.6 1.2e3 3.5e4 1.2e5 1.4e5 1.9e5 1.3e6 4.5e6 1.1e7 2.3e7 7.9e7 1.9e8];
    fprintf(['\nThe paper does not name the problem of Table 7, and steps on after conjugate\n' ...
             'gradients have failed. Ferropt stops there, so its columns end early.']);
    is_main = Frozen.phase == 0;
    side_by_side('Table 7', {'cond D', 'cond Q''DQ'}, paper, ...
                 [Frozen.cond_weights(is_main), Frozen.cond_preconditioned(is_main)]');
end

function side_by_side(name, headings, paper, ours)
    ours(:, end + 1:size(paper, 2)) = NaN;
    fprintf('\n%-7s%s\n', name, sprintf('%13s    paper', headings{:}));
    for k = 1:size(paper, 2)
        fprintf('%7d%s\n', k, sprintf('%13.3g%9.3g', [ours(:, k), paper(:, k)]'));
    end
end
