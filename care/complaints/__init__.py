"""Complaints: filing and handling them, deciding them, and the reply."""
