"""Bosnian catalogues: finding the texts, keeping the .po files, and compiling them. None of it needs GNU gettext."""
