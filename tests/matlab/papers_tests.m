function tests = papers_tests()
    % The examples that repeat the papers' experiments, each on a few of its problems.
    tests = localfunctions;
end

function test_interior_point()
    collection_problem('netlib', 'ship04s');
    printed = evalc('[seconds, History] = paper_interior_point(''ship04s'');');
    expect_text(printed, 'Table 2', 'Table 4', 'Table 7');
    expect(isequal(size(seconds), [1 2]) && all(seconds > 0));
    % As in the paper, the basis gets better while the equations get worse.
    expect(History.cond_normal(end - 1) > 1e6 * History.cond_normal(1));
    expect(History.cg_predictor(end - 1) < History.cg_predictor(1) / 4);
end

function test_trust_region()
    evalc('calls = paper_trust_region(''nondia|power'');');
    expect(calls <= 3 * [11 8; 645 820]);
end

function test_sqp()
    evalc('means = paper_sqp(8);');
    expect(means(:, 3:4) < 1e-4);
end

function test_reduced_gradient()
    collection_problem('netlib', 'kb2');
    evalc('[smooth, nonsmooth] = paper_reduced_gradient(''kb2'');');
    expect([smooth(1), nonsmooth(1)] == 0);
    expect([smooth(2), nonsmooth(2:4)] <= [1e-6, 2.6e-6, 3439, 3439]);
end

function test_pennon()
    % The objectives are those that Maros and Meszaros give.
    evalc('quadratic = paper_pennon(''CVXQP._M|HUES'');');
    reference = [1.0875116e6; 8.2015543e5; 1.3628287e6; 3.4824464e7; 3.4824464e11];
    expect(quadratic(:, 4:5) == 0);
    expect_near(quadratic(:, 6:7), [reference, reference], 1e-6);
    expect(quadratic(:, 2) <= 2 * [24; 22; 53; 47; 47]);
end

function test_a_missing_collection_is_named()
    folder = getenv('FERROPT_PROBLEMS');
    restore = onCleanup(@() setenv('FERROPT_PROBLEMS', folder));
    setenv('FERROPT_PROBLEMS', '');
    expect_text(evalc('x = paper_interior_point();'), 'needs the Netlib LP collection');
    expect_text(evalc('x = paper_reduced_gradient();'), 'needs MIPLIB 3');
    expect_text(evalc('x = paper_trust_region(''curly10'');'), 'needs the CUTEst collection');
    expect_text(evalc('x = paper_pennon(''theta2'');'), 'needs SDPLIB');
end

function test_the_plots()
    closer = hidden_figure(); %#ok
    evalc('paper_sqp(3)');
    expect(numel(findobj(gcf, 'Type', 'line', 'Marker', '.')) >= 16);
    evalc('paper_pennon(''no problem'')');
    iterations = get(findobj(gca, 'Type', 'line', 'Marker', 'o'), 'XData');
    expect(all(diff(iterations) >= 0) && iterations(end) > iterations(1));
end
