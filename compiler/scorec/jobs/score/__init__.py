"""Scores files and frames with a card."""
