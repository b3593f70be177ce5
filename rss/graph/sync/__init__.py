"""Between a SupplyNetwork and Neo4j: loads write the difference, pulls read columns."""
