"""Which suppliers a loose name means, and which belong together."""
