function Prob = bmiAssign(varargin)
    % BMIASSIGN  Define a problem with bilinear matrix inequalities.
    %
    %   minimise x'Fx/2 + c'x   subject to   b_L <= A*x <= b_U,   x_L <= x <= x_U,
    %                           Q_0 + sum x_k Q_k + sum x_k x_l K_kl negative semidefinite
    %
    %   Prob = bmiAssign(F, c, SDP, A, b_L, b_U, x_L, x_U, x_0, Name, fLowBnd)
    %   Prob = bmiAssign(pen) takes a PENOPT struct instead; see help pen.
    %
    %   SDP is as for sdpAssign, with the matrices SDP(i).K{j} and their pairs of variables
    %   SDP(i).Kidx(j, :). The older form bmiAssign(c, LMI, BMI, A, ...) has the matrices in
    %   LMI(i, 1).Q0, LMI(i, k).Q and BMI(i, k, l).Q. The solution is a local one.
    %
    %   Example:
    %     SDP = struct('Q', {{[1 0; 0 -5], [0 0; 0 1]}}, 'Qidx', [0 1], ...
    %                  'K', {{[-1 0; 0 0]}}, 'Kidx', [1 2]);
    %     Prob = bmiAssign([], [1; 4], SDP, [], [], [], [0; 0], [], [1; 1]);
    %     Result = tomRun('penbmi', Prob, 1);
    %
    %   See also sdpAssign, penbmi.

    if nargin == 1 && isstruct(varargin{1})
        Prob = ferropt.from_pen(varargin{1});
        return
    elseif nargin >= 2 && isstruct(varargin{2})
        given = cell(1, 13);
        [given{:}] = ferropt.padded('bmiAssign', varargin, 2);
        varargin = [{[], given{1}, from_old_form(given{2:3})}, given([4:10, 13])];
    end
    places = {{'QP', 'F'}, {'QP', 'c'}, {'PENOPT', 'SDP'}, 'A', 'b_L', 'b_U', 'x_L', 'x_U', ...
              'x_0', 'Name', 'f_Low'};
    Prob = ferropt.assign('bmiAssign', varargin, 1, places, 14);
end

function SDP = from_old_form(LMI, BMI)
    SDP = struct('Q', {}, 'Qidx', {}, 'K', {}, 'Kidx', {});
    matrices = @(list) arrayfun(@(item) ferropt.field(item, 'Q'), list(:)', 'UniformOutput', false);
    for i = 1:size(LMI, 1)
        SDP(i).Q = [{ferropt.field(LMI(i, 1), 'Q0')}, matrices(LMI(i, :))];
        SDP(i).Qidx = 0:size(LMI, 2);
        if i <= size(BMI, 1)
            [k, l] = ndgrid(1:size(BMI, 2), 1:size(BMI, 3));
            [SDP(i).K, SDP(i).Kidx] = deal(matrices(BMI(i, :, :)), [k(:), l(:)]);
        end
    end
end
