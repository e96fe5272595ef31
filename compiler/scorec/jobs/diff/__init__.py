"""What changed between two cards, and whose decision that changes."""
