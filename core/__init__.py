"""What every app stands on: money, periods, files, events and the audit log."""
