"""Models of good against bad."""
