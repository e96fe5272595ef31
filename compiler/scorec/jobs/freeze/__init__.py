"""Writes what a build found back into the spec that it came from."""
