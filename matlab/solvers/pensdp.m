function Result = pensdp(varargin)
    % PENSDP  pennon, with CG in place of Cholesky while that is cheaper.
    %
    %   Result = pensdp(Prob). See help pennon for the result.
    %
    %   This is Ferropt's own implementation.
    %
    %   Example:
    %     SDP = struct('Q', {{[0 -1; -1 0], [-1 0; 0 0], [0 0; 0 -1]}}, 'Qidx', 0:2);
    %     Result = pensdp(sdpAssign([1; 2], SDP));
    %
    %   See also sdpAssign, pennon, pensdpm.

    Result = ferropt.direct_call('pensdp', varargin);
end
