"""From the files that a user names to their tables, and from a table to typed columns."""
