"""Work whose cost follows the disruption, not the size of the network."""
