function Result = penbmi(varargin)
    % PENBMI  The same as pensdp, under the name for bilinear matrix inequalities.
    %
    %   Result = penbmi(Prob) finds a local solution. See help pennon for the result.
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     SDP = struct('Q', {{[0 -1; -1 0], [-1 0; 0 0], [0 0; 0 -1]}}, 'Qidx', 0:2);
    %     Result = penbmi(bmiAssign(eye(2), [1; 2], SDP));
    %
    %   See also bmiAssign, pennon, penbmim.

    Result = ferropt.direct_call('penbmi', varargin);
end
