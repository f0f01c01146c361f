"""The project: settings, the command line, the embedded servers and the site shell."""
