"""Documents on the operator's letterhead."""
