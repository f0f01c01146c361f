"""Accounts, lines, SIMs, contracts and orders."""
