"""The spend guard."""
