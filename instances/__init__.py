"""Instance files, in a folder for each family."""
