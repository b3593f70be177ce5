"""Signs that the input does not mean what it seems to, and what each does to the answer."""
