function [is_present, release, release_date] = have_feature_quadprog()
    % Tells MATPOWER, which looks for Octave's optim package, that there is a quadprog.

    [is_present, release, release_date] = have_feature_fmincon();
end
