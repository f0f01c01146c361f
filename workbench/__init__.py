"""Drafting, checking, trying and publishing price lists."""
