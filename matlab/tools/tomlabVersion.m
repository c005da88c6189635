function [TomV, os, TV] = tomlabVersion()
    % TOMLABVERSION  Answer a script that asks which parts of TOMLAB it can use.
    %
    %   [TomV, os, TV] = tomlabVersion gives 'Ferropt' with its release, the name of the system, and
    %   a vector with 1 for the packages whose solver names Ferropt has: the base (1), MINOS (2),
    %   NPSOL (3), SNOPT (4), PENSDP (6), CPLEX (9), PENBMI (10), KNITRO (11) and CONOPT (12).
    %
    %   Example:
    %     [~, ~, TV] = tomlabVersion;
    %
    %   See also tomRun.

    [TomV, os] = deal(['Ferropt ' ferropt.gateway('version')], computer());
    TV = double(ismember(1:40, [1:4, 6, 9:12]));
end
