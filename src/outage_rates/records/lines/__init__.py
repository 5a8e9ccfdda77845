"""Which lines there are, and what is known of each."""
