"""A generated loan book and its spec, on which every feature can be tried."""
