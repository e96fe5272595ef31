"""One module or folder for each command, with the result that it returns."""
