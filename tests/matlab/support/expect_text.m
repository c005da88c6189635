function expect_text(text, varargin)
    % Fails unless the text contains each of the pieces.

    for piece = varargin
        expect(~isempty(strfind(text, piece{1})), '"%s" is not in "%s".', piece{1}, text);
    end
end
