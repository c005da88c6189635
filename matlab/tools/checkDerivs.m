function [exitFlag, output] = checkDerivs(varargin)
    % CHECKDERIVS  Compare the derivatives in Prob.FUNCS with central differences.
    %
    %   [exitFlag, output] = checkDerivs(Prob, x_k, PriLev, ObjDerLev, ConsDerLev, AbsTol)
    %
    %     x_k          the point; by default Prob.x_0, or else the middle of the bounds
    %     PriLev       1 (default) prints a verdict and the worst entries, 0 nothing
    %     ObjDerLev    0 nothing, 1 g and J, 2 (default) also H
    %     ConsDerLev   0 nothing, 1 dc, 2 (default) also d2c
    %     AbsTol       for g, H, dc, d2c and J, or one for all; [1e-5 1e-3 1e-4 1e-3 1e-4].
    %                  For entries above 1 it is relative.
    %
    %   exitFlag is 0 if all agree, and 1 otherwise. output has a field for each derivative that
    %   was checked, with a row [i, j, given, estimated] for each wrong entry.
    %
    %   Example:
    %     Prob = conAssign(@(x) x' * x, @(x) [2 * x(1); x(2)], [], [], [], [], 'typo', [1; 2]);
    %     exitFlag = checkDerivs(Prob);
    %
    %   See also conAssign.

    [Given, x, level, objective_level, row_level, tolerances] = ...
        ferropt.padded('checkDerivs', varargin, 1);
    Prob = ProbCheck(Given);
    if isempty(x)
        x = Prob.x_0;
        if ~isfield(Given, 'x_0') || isempty(Given.x_0)
            middle = (Prob.x_L + Prob.x_U) / 2;
            x(isfinite(middle)) = middle(isfinite(middle));
        end
    end
    limits = [1e-5, 1e-3, 1e-4, 1e-3, 1e-4];
    if isscalar(tolerances)
        limits(:) = tolerances;
    else
        limits(1:numel(tolerances)) = tolerances;
    end
    levels = [min([objective_level, 2]), min([row_level, 2])];
    limits(levels([1, 1, 2, 2, 1]) < [1, 2, 1, 2, 1]) = NaN;

    table = [ferropt.callbacks(Given, {}), {struct()}];
    output = ferropt.gateway('audit', ferropt.portable(Prob), table{1}, x, limits);
    output = structfun(@transpose, output, 'UniformOutput', false);
    if isfield(output, 'g')
        output.g(:, 1:2) = output.g(:, [2, 1]);
    end
    exitFlag = double(~all(structfun(@isempty, output)));
    if isempty(level) || level > 0
        report(output);
    end
end

function report(output)
    if isempty(fieldnames(output))
        fprintf('There are no derivatives to check.\n');
    end
    for name = fieldnames(output)'
        wrong = output.(name{1});
        fprintf('%s: %d wrong entries\n', name{1}, size(wrong, 1));
        [~, order] = sort(abs(wrong(:, 3) - wrong(:, 4)), 'descend');
        for entry = wrong(order(1:min(end, 10)), :)'
            place = sprintf('%d,%d', entry(1:2));
            if strcmp(name{1}, 'g')
                place = sprintf('%d', entry(1));
            end
            fprintf('  %s(%s) is %.8g, but differences give %.8g\n', name{1}, place, entry(3:4));
        end
    end
end
