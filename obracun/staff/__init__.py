"""The staff site's frame: theme, sidebar, logging in, users and error pages."""
