function output = child_octave(lines, shell_prefix)
    % Types the lines at the prompt of a second Octave, and returns what it printed.

    if ~(ferropt.is_octave() && isunix())
        error('ferropt:skip', 'This test drives a second Octave through a Unix shell.');
    end
    [folder, remover] = scratch_folder(); %#ok
    paths = fullfile(ferropt.root(), {'matlab', 'examples', 'tests/matlab/support'});
    setup = [sprintf('addpath(''%s''); ', paths{:}) 'ferropt_setup;'];
    script = write_lines(folder, 'input.txt', [{setup}, lines]);
    program = fullfile(OCTAVE_HOME(), 'bin', 'octave-cli');
    command = '%s "%s" --norc --quiet --no-history --no-line-editing --interactive <"%s" 2>&1';
    [~, output] = system(sprintf(command, shell_prefix, program, script));
end
