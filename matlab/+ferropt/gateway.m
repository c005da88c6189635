function result = gateway(varargin)
    % The MEX file of this name takes precedence, so this runs only where it is missing.

    result = [];
    error('ferropt:build', ...
          ['Ferropt''s MEX file (gateway.%s) is missing. Run make in %s, with MATLAB_ROOT ' ...
           'set if you use MATLAB, and then restart.'], mexext, ferropt.root());
end
