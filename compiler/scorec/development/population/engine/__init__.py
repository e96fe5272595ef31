"""A population that stays in a database or in Spark, which does the counting through the SQL back end."""
