"""What a source does not state: its encoding, its header row and the role of each column."""
