function folder = root()
    % The folder that holds matlab/, examples/ and tests/.

    folder = fileparts(fileparts(fileparts(mfilename('fullpath'))));
end
