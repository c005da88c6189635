function Result = glcFast(varargin)
    % GLCFAST  The same as glcDirect.
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     Prob = glcAssign(@(x) cos(3 * x) + x^2 / 10, -4, 5, 'wells');
    %     Prob.optParam.MaxFunc = 100;
    %     Result = glcFast(Prob);
    %
    %   See also glcDirect, glcAssign.

    Result = ferropt.direct_call('glcFast', varargin);
end
