"""Maximum likelihood for any model type: regressors in; estimates, errors and tests out."""
