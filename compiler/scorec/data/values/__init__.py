"""Decodes numbers, dates and texts as people write them."""
