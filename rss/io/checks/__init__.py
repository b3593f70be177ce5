"""Cells to checked values, rows to clean rows, and warnings about doubtful names."""
