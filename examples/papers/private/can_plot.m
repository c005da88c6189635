function answer = can_plot()
    % Octave may be installed without any graphics.

    answer = ~exist('OCTAVE_VERSION', 'builtin') || ~isempty(available_graphics_toolkits());
end
