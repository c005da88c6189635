function value = recorded(action, x)
    % recorded(f, x) is f(x), and notes x. recorded() returns the notes as columns and forgets them.

    persistent points
    if nargin == 0
        [value, points] = deal(points, []);
    else
        points = [points, x];
        value = action(x);
    end
end
