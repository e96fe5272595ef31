"""The model types. Each ends as the same `Fit`."""
