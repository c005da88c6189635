function options = optimoptions(varargin)
    % Stands in for the Toolbox's function, and returns what it was called with.
    options = varargin;
end
