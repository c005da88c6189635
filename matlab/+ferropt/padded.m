function varargout = padded(caller, given, fewest)
    % The arguments of a call, with [] for those that were left off.

    if numel(given) < fewest || numel(given) > nargout
        error('ferropt:arguments', '%s takes %d to %d arguments, but got %d. See help %s.', ...
              caller, fewest, nargout, numel(given), caller);
    end
    varargout = cell(1, nargout);
    varargout(1:numel(given)) = given;
end
