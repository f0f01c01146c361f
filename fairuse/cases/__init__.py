"""Fair use in the Western Balkans: the daily check, and the steps of a case."""
