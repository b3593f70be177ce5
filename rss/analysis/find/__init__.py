"""Finding suppliers by name pattern, attribute and place."""
