"""What changed between two cards, in sentences."""
