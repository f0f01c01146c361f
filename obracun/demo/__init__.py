"""Invented subscribers with months of usage, so that every screen has something to show."""
