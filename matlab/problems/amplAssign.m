function Prob = amplAssign(varargin)
    % AMPLASSIGN  Define a problem from an AMPL .nl file, text or binary.
    %
    %   Prob = amplAssign(file) is load_problem(file); the extension .nl may be left off.
    %   TOMLAB's further arguments are accepted and ignored.
    %
    %   Linear rows go to Prob.A, in the file's order, and the others to Prob.FUNCS.c. The
    %   handles in Prob.FUNCS give exact sparse derivatives. Solvers run the file's own
    %   functions without a callback; if you replace one, they call yours.
    %
    %   Example:
    %     Prob = amplAssign(fullfile(ferropt.root(), 'examples', 'problems', 'valley'));
    %     gradient = Prob.FUNCS.g(Prob.x_0);
    %     Result = tomRun('auto', Prob, 1);
    %
    %   See also load_problem, conAssign.

    [file, ~, ~, ~] = ferropt.padded('amplAssign', varargin, 1);
    file = ferropt.file_name(file);
    if exist([file '.nl'], 'file')
        file = [file '.nl'];
    end
    Prob = load_problem(file);
end
