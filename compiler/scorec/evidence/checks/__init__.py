"""The checks. Each is a function from its limit and some figures to a Finding, with its sentence."""
