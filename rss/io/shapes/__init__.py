"""Tables that are not laid out as one header over plain rows, and columns that mislead."""
