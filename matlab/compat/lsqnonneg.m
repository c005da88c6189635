function [x, resnorm, residual, exitflag, output, lambda] = lsqnonneg(varargin)
    % LSQNONNEG  Minimise |C*x - d| with x >= 0, called as in MATLAB or in Octave.
    %
    %   [x, resnorm, residual, exitflag, output, lambda] = lsqnonneg(C, d, options)
    %   ... = lsqnonneg(C, d, x0, options)      x0 has no effect
    %   ... = lsqnonneg(problem)
    %   options = lsqnonneg('defaults')
    %
    %   residual is d - C*x. lambda is C' * residual, which is zero where x is positive, and
    %   otherwise at most zero. Variables on the bound are exactly 0. exitflag is that of lsqlin.
    %
    %   Example:
    %     x = lsqnonneg([1 0; 1 1; 1 2], [3; 2; 0]);
    %
    %   See also lsqlin.

    if nargin == 1 && strcmp(varargin{1}, 'defaults')
        x = setfield(ferropt.toolbox.defaults('lsqnonneg'), 'Display', 'notify');
        return
    elseif nargin == 4 || (nargin == 3 && isnumeric(varargin{3}))
        varargin(3) = [];
    end
    given = ferropt.toolbox.inputs('lsqnonneg', varargin, {'C', 'd', 'options'}, 2);
    S = ferropt.toolbox.settings('lsqnonneg', given{3});
    S.FERROPT.Crossover = true;
    rows = {[], [], [], [], zeros(size(given{1}, 2), 1), []};
    [x, resnorm, residual, exitflag, output, lambda] = ferropt.toolbox.linear_fit(S, given{1:2}, ...
                                                                                  rows);
    [residual, lambda] = deal(0 - residual, 0 - lambda.lower);
end
