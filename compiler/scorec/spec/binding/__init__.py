"""Binds a spec's names and expressions to the data's columns, which gives a `Plan`."""
