"""A network with all that belongs to it, as plain nodes and relationships: to a file and back."""
