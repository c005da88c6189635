function options = resetoptions(varargin)
    % RESETOPTIONS  Give options from optimoptions their defaults again.
    %
    %   options = resetoptions(options, Names) takes one name, or a cell of them.
    %
    %   Example:
    %     options = resetoptions(optimoptions('fmincon', 'MaxIterations', 5), 'MaxIterations');
    %
    %   See also optimoptions.

    [options, names] = ferropt.padded('resetoptions', varargin, 2);
    options = rmfield(optimoptions(options), names);
end
