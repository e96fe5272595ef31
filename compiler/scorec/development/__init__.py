"""Spec and data in, card out. `pipeline.py` has the steps in order."""
