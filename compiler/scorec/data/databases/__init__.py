"""Connects to a database or to Spark, and reads rows from it."""
