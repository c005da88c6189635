function Prob = simAssign(varargin)
    % SIMASSIGN  Define a nonlinear problem whose objective and constraints come from one call.
    %
    %   Prob = simAssign(fc, gdc, H, HessPattern, x_L, x_U, Name, x_0, fLowBnd, ...
    %                    A, b_L, b_U, ConsPattern, c_L, c_U, x_min, x_max, f_opt, x_opt)
    %
    %   [f, c] = fc(x, Prob) runs once for each point, differences included. [g, dc] = gdc(x, Prob)
    %   may be left out. The other arguments are those of conAssign.
    %
    %   Example:
    %     fc = @(x) deal(x(1) + x(2), x' * x);
    %     Prob = simAssign(fc, [], [], [], [], [], 'disc', [3; 4], [], [], [], [], [], [], 2);
    %     Result = tomRun('snopt', Prob, 1);
    %
    %   See also conAssign.

    places = {{'FUNCS', 'fc'}, {'FUNCS', 'gdc'}, {'FUNCS', 'H'}, 'HessPattern', 'x_L', 'x_U', ...
              'Name', 'x_0', 'f_Low', 'A', 'b_L', 'b_U', 'ConsPattern', 'c_L', 'c_U', 'x_min', ...
              'x_max', 'f_opt', 'x_opt'};
    Prob = ferropt.assign('simAssign', varargin, 5, places, 3);
end
