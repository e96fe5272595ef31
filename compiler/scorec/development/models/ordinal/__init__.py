"""Models of good, indeterminate and bad."""
