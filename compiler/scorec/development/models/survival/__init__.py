"""Models of the time to default."""
