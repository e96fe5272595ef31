"""The commands that start from a build."""
