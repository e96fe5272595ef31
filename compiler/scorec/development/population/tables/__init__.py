"""Joined columns and outcome fields, added to the applications in memory or on an engine."""
