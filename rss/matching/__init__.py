"""Telling whether two names are one firm. Pure: it knows names, and nothing of files or graphs."""
