"""`transform`: the WOE, bin or points of each row in each characteristic."""
