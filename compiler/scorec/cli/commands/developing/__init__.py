"""The commands that start from data or a spec."""
