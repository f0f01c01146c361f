"""Bill runs, invoices, credit notes and payments."""
