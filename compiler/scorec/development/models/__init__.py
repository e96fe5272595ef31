"""Model types and selection. Each type ends as the same `Fit`."""
