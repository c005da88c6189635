function bench_papers()
    % The tables of examples/papers. An output keeps each from drawing.

    experiments = {@paper_interior_point, @paper_trust_region, @paper_sqp, ...
                   @paper_reduced_gradient, @paper_pennon};
    for experiment = experiments
        [~] = experiment{1}();
    end
end
