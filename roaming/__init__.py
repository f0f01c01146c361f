"""Visited networks, roaming regions and surcharge periods."""
