function [Result, u] = pen_call(caller, inputs)
    % Solves a pen struct. u holds the rows' multipliers, then each block's lower triangle.

    [pen, ~] = ferropt.padded(caller, inputs, 1);
    Result = ferropt.solve('pensdp', ferropt.from_pen(pen));
    triangles = cellfun(@(U) U(tril(true(size(U)))), Result.PENOPT.U, 'UniformOutput', false);
    u = vertcat(-Result.y_k, triangles{:})';
end
