"""A real Neo4j server run as a child process, with no need for Docker or an installed Java."""
