function Result = diet_example()
    % DIET_EXAMPLE  A small LP: its solution, its shadow prices, and an infeasible variant.
    %
    %   Example:
    %     Result = diet_example;

    foods = {'oats'; 'milk'; 'beans'};
    price = [0.30; 0.25; 0.55];
    % Per portion: energy, protein, calcium.
    content = [300 130 260; 10 7 17; 40 240 90];
    Prob = lpAssign(price, content, [2000; 75; 900], [2400; Inf; Inf], zeros(3, 1), [4; 5; 4], ...
                    [], 'diet');
    Prob.ColNames = foods;
    Prob.RowNames = {'energy'; 'protein'; 'calcium'};
    Result = tomRun('auto', Prob, 1);

    for j = 1:3
        fprintf('%-8s %5.2f portions\n', foods{j}, Result.x_k(j));
    end
    % A row's multiplier is the cost of one more unit of its binding bound.
    fprintf('One more unit of energy costs %.5f.\n', Result.v_k(Prob.N + 1));

    Prob.b_L(2) = 140;
    Impossible = tomRun('auto', Prob);
    fprintf('With 140 g of protein: %s\n', Impossible.ExitText);
end
