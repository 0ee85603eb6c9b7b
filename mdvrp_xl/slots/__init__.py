"""Which slots to offer to a caller."""
