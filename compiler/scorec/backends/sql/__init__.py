"""The SQL back end: a card as one SELECT, and a self-test of it, in each dialect."""
