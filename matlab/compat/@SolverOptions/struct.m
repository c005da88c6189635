function given = struct(options, varargin)
    % The options that were set, in that order, and then SolverName. A call that makes a struct with
    % options in a field comes here too.

    if nargin > 1
        given = builtin('struct', options, varargin{:});
        return
    end
    given = options.given;
    given.SolverName = options.solver;
end
