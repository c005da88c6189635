function settings = SearchSettings(defaults, given)
    % SEARCHSETTINGS  The properties of MultiStart, GlobalSearch and their sets of starts.
    %
    %   These are classes of the older kind, since Octave cannot save the objects of a classdef.
    %
    %   See also MultiStart, GlobalSearch.

    values = struct();
    if nargin > 0
        values = ferropt.starts.with_settings(defaults, given);
    end
    settings = class(struct('values', values), 'SearchSettings');
end
