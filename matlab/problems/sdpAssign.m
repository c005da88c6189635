function Prob = sdpAssign(varargin)
    % SDPASSIGN  Define a linear semidefinite program.
    %
    %   minimise c'x   subject to   b_L <= A*x <= b_U,   x_L <= x <= x_U,
    %                               Q_0 + x_1 Q_1 + ... + x_n Q_n negative semidefinite
    %
    %   Prob = sdpAssign(c, SDP, A, b_L, b_U, x_L, x_U, x_0, Name, fLowBnd)
    %   Prob = sdpAssign(pen) takes a PENOPT struct instead; see help pen.
    %
    %   SDP has an element for each matrix inequality. SDP(i).Q{j} is a symmetric matrix or one
    %   of its triangles, and SDP(i).Qidx(j) is its variable, or 0 for the constant term.
    %
    %   Example:
    %     SDP = struct('Q', {{[0 -1; -1 0], [-1 0; 0 0], [0 0; 0 -1]}}, 'Qidx', 0:2);
    %     Result = tomRun('pensdp', sdpAssign([1; 2], SDP), 1);
    %
    %   See also bmiAssign, pensdp, load_problem.

    if nargin == 1 && isstruct(varargin{1})
        Prob = ferropt.from_pen(varargin{1});
        return
    end
    places = {{'QP', 'c'}, {'PENOPT', 'SDP'}, 'A', 'b_L', 'b_U', 'x_L', 'x_U', 'x_0', 'Name', ...
              'f_Low'};
    Prob = ferropt.assign('sdpAssign', varargin, 1, places, 13);
end
