"""The clean rows of all tables, joined into one network."""
