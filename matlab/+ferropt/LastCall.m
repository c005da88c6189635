classdef LastCall < handle
    % A function with the outputs of its last call, so that it does not run twice at one point.

    properties
        fun
        x
        outputs
        calls = 0
    end

    methods

        function object = LastCall(fun, count)
            object.fun = fun;
            object.outputs = cell(1, count);
        end

        function value = output(object, x, k)
            if ~(object.calls > 0 && all(x == object.x))
                [given, call] = deal(object.outputs, object.fun);
                [given{:}] = call(x);
                object.x = x;
                object.outputs = given;
                object.calls = object.calls + 1;
            end
            value = object.outputs{k};
        end

    end
end
