"""Which outages of a log count, and over what period."""
