"""`fit`, its result and its files."""
