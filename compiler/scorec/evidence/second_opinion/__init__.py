"""statsmodels estimates the final model again: in every build, and in the script that `replicate` writes."""
