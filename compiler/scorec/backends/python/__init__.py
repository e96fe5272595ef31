"""scorer.py: the card as one Python file that needs only the standard library."""
