"""From one cell's text to a value. Knows nothing of tables."""
