"""One module for each section of the pack. Its `section` turns the card and the evidence into words and exhibits."""
