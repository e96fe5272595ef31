"""Drafts a spec from a dataset."""
