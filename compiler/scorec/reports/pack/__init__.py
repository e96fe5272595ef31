"""The approval pack."""
