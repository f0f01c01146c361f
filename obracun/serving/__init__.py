"""The long-running processes: web server, workers and scheduler, and the supervisor that runs them together."""
