function save_problem(varargin)
    % SAVE_PROBLEM  Write a problem to a file.
    %
    %   save_problem(Prob, file) or save_problem(file, Prob) takes the format from the
    %   file's extension:
    %
    %     .mat           the whole struct, options and fields of your own included
    %     .mps, .qps     free MPS, with QUADOBJ for a quadratic term: data, names, sense,
    %                    constant and integer marks. Add .gz to compress.
    %     .lp            CPLEX's LP format, with the same content; .gz likewise
    %     .dat-s         sparse SDPA, for linear semidefinite programs; .gz likewise
    %
    %   An existing file is replaced only once the new one is complete.
    %
    %   Example:
    %     file = [tempname '.mat'];
    %     save_problem(lpAssign([1; 2], [1 1], 1, [], [0; 0]), file);
    %     Prob = load_problem(file);
    %     delete(file);
    %
    %   See also load_problem.

    [Prob, file] = ferropt.padded('save_problem', varargin, 2);
    if isstruct(file)
        [file, Prob] = deal(Prob, file);
    end
    file = ferropt.file_name(file);
    extension = regexpi(file, '\.([mq]ps|lp|dat-s)(\.gz)?$', 'match', 'once');
    if ~isempty(regexpi(file, '\.mat$', 'once'))
        ferropt.gateway('sizes', ferropt.portable(Prob));
        save_variables(Prob, file);
    elseif ~isempty(extension)
        data = ferropt.portable(Prob);
        if ~isempty(ferropt.callbacks(Prob, {})) || has_handle(ferropt.field(Prob, 'PENOPT'))
            error('ferropt:file', ...
                  'MPS, LP and SDPA cannot hold Prob.FUNCS or any function: use .mat.');
        end
        commands = struct('mps', 'write', 'qps', 'write', 'lp', 'write_lp', 'dat', 'write_sdpa');
        warnings = ferropt.gateway(commands.(strtok(lower(extension), '.-')), file, data);
        for k = 1:numel(warnings)
            warning('ferropt:names', '%s', warnings{k});
        end
    else
        error('ferropt:file', ...
              'The name %s shows no format: use .mat, .mps, .qps, .lp or .dat-s.', file);
    end
end

function save_variables(Prob, file)
    content = struct('Prob', ferropt.stored_functions(Prob, 'store'), ...
                     'ferropt_format', ferropt.mat_format());
    copy = [tempname '.mat'];
    try
        save(format_for(content.Prob), copy, '-struct', 'content');
        % Octave's save says nothing when the disk is full, and MATLAB's only warns when it leaves
        % out a variable above 2 GB.
        assert(all(isfield(load(copy), fieldnames(content))), ...
               'The disk is full, or Prob is above the 2 GB that a MAT-file of version 7 holds.');
        ferropt.gateway('install', copy, file);
    catch failure
        discard(copy);
        error('ferropt:file', 'Cannot save %s: %s', file, failure.message);
    end
    discard(copy);
end

function option = format_for(Prob)
    % Octave cannot write function handles to a MAT-file.
    option = '-v7';
    if ferropt.is_octave() && has_handle(Prob)
        option = '-binary';
    end
end

function answer = has_handle(value)
    if isstruct(value)
        value = struct2cell(value);
    end
    answer = isa(value, 'function_handle') || ...
             (iscell(value) && ~iscellstr(value) && any(cellfun(@has_handle, value(:))));
end

function discard(file)
    if exist(file, 'file')
        delete(file);
    end
end
