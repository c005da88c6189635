function varargout = subsref(settings, index)
    % A property, or a call such as ms.run(problem, 10).

    if numel(index) == 2 && any(strcmp(index(1).subs, {'run', 'list'}))
        [varargout{1:max(1, nargout)}] = feval(index(1).subs, settings, index(2).subs{:});
    else
        varargout = {subsref(settings.values, index)};
    end
end
