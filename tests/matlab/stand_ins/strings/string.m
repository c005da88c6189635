classdef string
    % As much of MATLAB's class as the tests need under Octave.

    properties (Access = private)
        texts
    end

    methods

        function object = string(texts)
            object.texts = cellstr(texts);
        end

        function texts = cellstr(object)
            texts = object.texts;
        end

        function text = char(object)
            text = char(object.texts);
        end

        function answer = isstring(~)
            answer = true;
        end

        function answer = strcmpi(object, other)
            answer = strcmpi(char(object), other);
        end

    end
end
