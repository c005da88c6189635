function [folder, remover] = scratch_folder()
    % A new folder, with a blank in its name, that goes when remover does.

    folder = [tempname ' x'];
    mkdir(folder);
    remover = onCleanup(@() remove(folder));
end

function remove(folder)
    if ferropt.is_octave()
        confirm_recursive_rmdir(false, 'local');
    end
    rmdir(folder, 's');
end
