"""The billing pages of the staff site."""
