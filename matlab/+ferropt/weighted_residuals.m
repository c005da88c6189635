function calls = weighted_residuals(calls, Prob)
    % Wraps the calls of r and J in the weights that Prob.LS asks for.

    LS = ferropt.with_defaults(Prob.LS, struct('weightType', 0, 'y', [], 'weightY', []));
    if isempty(LS.weightType) || isequal(LS.weightType, 0)
        return
    elseif isequal(LS.weightType, 1)
        y = double(LS.y(:));
        weights = (y ~= 0) ./ abs(y + (y == 0));
    elseif isequal(LS.weightType, 2)
        weights = double(LS.weightY);
    else
        error('ferropt:option', ['Prob.LS.weightType must be 0, 1 or 2. ' ...
                                 'Weights that change with x belong in the residual function.']);
    end
    if isvector(weights)
        weights = spdiags(weights(:), 0, numel(weights), numel(weights));
    end
    calls.r = {@weighted, weights, calls.r, true};
    if isfield(calls, 'J')
        calls.J = {@weighted, weights, calls.J, false};
    end
end

function value = weighted(x, weights, call, is_vector)
    value = double(feval(call{1}, x, call{2:end}));
    if is_vector
        value = value(:);
    end
    if size(value, 1) ~= size(weights, 2)
        error('ferropt:size', 'There are weights for %d residuals, but a function returned %d.', ...
              size(weights, 2), size(value, 1));
    end
    value = weights * value;
end
