"""How one network is kept: its record, its locks, and changes that take many transactions."""
