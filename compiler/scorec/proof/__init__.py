"""Runs the artefacts and compares them with the card."""
