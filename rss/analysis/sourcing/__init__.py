"""New sources: who else could supply a part, and which second sources to add."""
