"""From the rows of a usage file to parcels of clean records, each of which is posted in one transaction."""
