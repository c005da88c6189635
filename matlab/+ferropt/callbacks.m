function table = callbacks(Prob, extras)
    % For the gateway: {struct} with a cell {function, arguments after x} for each function in
    % Prob.FUNCS, or {} if there are none. An .nl file's own functions are only marked, and run
    % in the kernels.

    table = {};
    functions = given_functions(Prob);
    if isempty(functions)
        return
    end
    calls = struct();
    is_ampl = isfield(Prob, 'AMPL') && isfield(Prob.AMPL, 'FUNCS');
    for name = {'f', 'g', 'H', 'c', 'dc', 'd2c', 'r', 'J'}
        part = name{1};
        if ~isfield(functions, part) || isempty(functions.(part))
            continue
        elseif is_ampl && isequal(functions.(part), Prob.AMPL.FUNCS.(part))
            calls.(part) = true;
        else
            calls.(part) = call_of(functions.(part), part, [{Prob}, extras]);
        end
    end
    if ~isfield(calls, 'f') && ~isempty(ferropt.field(functions, 'fc'))
        calls = joint_calls(calls, functions, Prob, [{Prob}, extras]);
    end
    if isfield(calls, 'r') && isfield(Prob, 'LS')
        calls = ferropt.weighted_residuals(calls, Prob);
    end
    table = {calls};
end

function calls = joint_calls(calls, functions, Prob, offered)
    % The functions of simAssign each serve two parts.
    calls.is_joint = true;
    has_rows = ~(isempty(ferropt.field(Prob, 'c_L')) && isempty(ferropt.field(Prob, 'c_U')));
    for names = {'fc', 'gdc'; 'f', 'g'; 'c', 'dc'}
        if ~isempty(ferropt.field(functions, names{1}))
            calls.(names{2}) = call_of(functions.(names{1}), names{1}, offered);
            if has_rows
                calls.(names{3}) = calls.(names{2});
            end
        end
    end
end

function functions = given_functions(Prob)
    % TOMLAB 4 called the struct USER.
    for name = {'FUNCS', 'USER'}
        if isfield(Prob, name{1}) && ~isempty(Prob.(name{1}))
            functions = Prob.(name{1});
            if ~(isstruct(functions) && isscalar(functions))
                error('ferropt:type', 'Prob.%s must be a struct.', name{1});
            elseif ~all(cellfun('isempty', struct2cell(functions)))
                return
            end
        end
    end
    functions = [];
end

function call = call_of(given, part, offered)
    % A function gets as many of the offered arguments as it declares.
    given = ferropt.handle(given, ['Prob.FUNCS.' part]);
    try
        declared = nargin(given);
    catch
        declared = 1;  % Octave's built-in functions do not tell.
    end
    if declared ~= 1 && belongs_to_host(given)
        declared = 1;
    end
    if declared >= 0
        offered = offered(1:min(end, declared - 1 - strcmp(part, 'd2c')));
    end
    call = [{given}, offered];
end

function answer = belongs_to_host(handle)
    % Such as norm or mean, which would take Prob for an option.
    persistent library
    if isempty(library) && ferropt.is_octave()
        library = feval('__octave_config_info__', 'fcnfiledir');
    elseif isempty(library)
        library = fullfile(matlabroot(), 'toolbox', 'matlab');
    end
    about = functions(handle);
    answer = strcmp(about.type, 'simple') && ~isempty(strfind(which(about.('function')), library));
end
