"""`replicate`: builds a folder's spec again, and has statsmodels estimate its model again."""
