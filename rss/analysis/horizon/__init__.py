"""The analyses in days and money."""
