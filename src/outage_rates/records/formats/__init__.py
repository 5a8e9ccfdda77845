"""From bytes to a grid of text cells. Knows nothing of outages."""
