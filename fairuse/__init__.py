"""Fair-use cases and the spend guard."""
