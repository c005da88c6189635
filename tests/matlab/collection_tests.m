function tests = collection_tests()
    % A quick subset of the public collections.
    tests = localfunctions;
end

function expect_reference(collection, names, solvers)
    for name = names
        [Prob, reference, tolerance] = collection_problem(collection, name{1});
        for solver = solvers
            Result = tomRun(solver{1}, Prob);
            expect_optimal(Result, [], []);
            expect(abs(Result.f_k - reference) <= tolerance, '%s on %s.', solver{1}, name{1});
        end
    end
end

function test_netlib()
    names = {'afiro', '25fv47', 'boeing1', 'brandy', 'capri', 'degen2', 'e226', 'fit1p', ...
             'forplan', 'greenbea', 'perold', 'pilot4', 'sierra'};
    expect_reference('netlib', names, lp_solvers());
    expect_reference('netlib-mat', {'brandy', 'ship04s'}, lp_solvers());
end

function test_maros_meszaros()
    names = {'CVXQP1_S', 'DUALC1', 'HS118', 'KSIP', 'PRIMALC1', 'QETAMACR', 'QFORPLAN', ...
             'QSCSD1', 'VALUES'};
    expect_reference('maros-meszaros', names, qp_solvers());
    expect_reference('maros-meszaros', {'LISWET7', 'YAO'}, {'qpSolve'});
end

function test_nl_derivatives()
    for name = {'hs067', 'hs070', 'hs085', 'hs088', 'hs099', 'hs107', 'gulf', 'robot'}
        expect(derivative_error(collection_problem('cute-small', name{1})) < 1e-6, name{1});
    end
end

function test_trust_region_problems()
    for name = {'biggsb1', 'edensch', 'linverse', 'woods'}
        Prob = collection_problem('trust-region', name{1});
        first = sTrustr(Prob);
        expect_optimal(first, [], []);
        expect_optimal(sTrustr(without_derivatives(Prob, 'gradients')), [], first.f_k);
        expect_optimal(ucSolve(Prob), [], []);
    end
end

function test_constrained_problems()
    for name = {'hs071', 'hs106', 'hs114', 'hs116', 'airport', 'catena', 'hs107', 'hs119'}
        Prob = collection_problem('cute-small', name{1});
        first = filterSQP(Prob);
        expect_optimal(first, [], []);
        for solver = {'conSolve', 'snopt'}
            Result = tomRun(solver{1}, Prob);
            expect_optimal(Result, [], []);
            expect_near(Result.f_k, first.f_k, 1e-4);
        end
    end
    for name = {'aug3dqp', 'blockqp1', 'clnlbeam'}
        expect_optimal(filterSQP(collection_problem('cute-large', name{1})), [], []);
    end
end

function test_netlib_infeasible()
    for name = {'bgdbg1', 'forest6', 'galenet', 'klein1', 'pilot4i', 'refinery'}
        Prob = collection_problem('netlib-infeasible', name{1});
        for solver = lp_solvers()
            Result = tomRun(solver{1}, Prob);
            expect(Result.ExitFlag == 4 && proves_infeasible(Prob, Result.Certificate), name{1});
        end
    end
end

function test_integer_markers()
    file = fullfile(getenv('FERROPT_PROBLEMS'), 'gesa2.mps.gz');
    if ~exist(file, 'file')
        error('ferropt:skip', 'FERROPT_PROBLEMS names no folder with gesa2.mps.gz.');
    end
    Prob = load_problem(file);
    expect(numel(Prob.MIP.IntVars) == 408);
    expect_error(@() tomRun('auto', Prob), 'ferropt:integer', '408');
    Prob.MIP = [];
    expect_optimal(tomRun('auto', Prob), [], 25476489.678);
end
