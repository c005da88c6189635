function [is_present, release, release_date] = have_feature_linprog()
    % Tells MATPOWER, which rules it out under Octave, that there is a linprog.

    [is_present, release, release_date] = have_feature_fmincon();
end
