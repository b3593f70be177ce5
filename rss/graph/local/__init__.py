"""A real Neo4j server run as a child process, with no Docker and no installed Java."""
