function varargout = lsqcurvefit(varargin)
    % LSQCURVEFIT  Fit a model to data, called as in the Optimization Toolbox.
    %
    %   minimise the sum of (fun(x, xdata) - ydata).^2   subject to the constraints of fmincon
    %
    %   [x, resnorm, residual, exitflag, output, lambda, jacobian] = ...
    %       lsqcurvefit(fun, x0, xdata, ydata, lb, ub, options, extra, ...)
    %   ... = lsqcurvefit(fun, x0, xdata, ydata, lb, ub, A, b, Aeq, beq, nonlcon, options)
    %   ... = lsqcurvefit(problem)
    %   options = lsqcurvefit('defaults')
    %
    %   The method, the options and the outputs are those of lsqnonlin. Without constraints, x is
    %   complex if x0 or the data are.
    %
    %   Example:
    %     t = 0:4;
    %     x = lsqcurvefit(@(x, t) x(1) * exp(-x(2) * t), [1 1], t, 3 * exp(-t / 2));
    %
    %   See also lsqnonlin, optimoptions.

    if nargin == 1 && strcmp(varargin{1}, 'defaults')
        varargout = {ferropt.toolbox.defaults('lsqcurvefit')};
        return
    end
    [given, extras] = ferropt.toolbox.fit_inputs('lsqcurvefit', varargin, ...
                                                 {'objective', 'x0', 'xdata', 'ydata'});
    model = ferropt.toolbox.adapted(given{1}, 'fun', size(given{2}), [given(3), extras]);
    ydata = given{4};
    fun = @(x, varargin) deviations(model, x(:), double(ydata));
    S = ferropt.toolbox.settings('lsqcurvefit', given{12});
    S.is_complex = any(cellfun(@(data) isnumeric(data) && ~isreal(data), given(3:4)));
    [varargout{1:max(1, nargout)}] = ferropt.toolbox.fit(S, [{fun}, given([2, 5:11])], extras, ...
                                                         nargout);
end

function [r, varargout] = deviations(model, x, ydata)
    [r, varargout{1:nargout - 1}] = model(x);
    if ~isequal(size(r), size(ydata)) && ~(isvector(r) && isvector(ydata) && ...
                                           numel(r) == numel(ydata))
        error('ferropt:size', 'lsqcurvefit: fun returned a %dx%d array, but ydata is %dx%d.', ...
              size(r, 1), size(r, 2), size(ydata, 1), size(ydata, 2));
    end
    r = reshape(r, size(ydata)) - ydata;
end
