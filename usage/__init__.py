"""Usage files, the rating engine and rated records."""
