"""Turns count tables into the records of the evidence, with the statistics of `stats`."""
