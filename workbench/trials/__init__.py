"""Stored usage rated again under another version of a price list, by workers, changing nothing."""
