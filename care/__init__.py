"""The care desk: search, the subscriber page and complaints."""
