"""Read a network out of Neo4j: all of it, or just the part that a disruption affects."""
