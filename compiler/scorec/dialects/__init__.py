"""How each engine spells SQL: one table of differences for each, and the quoting of names and constants."""
