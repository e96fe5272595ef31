"""Coarse classing: count tables in, bins out."""
