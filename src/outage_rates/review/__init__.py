"""The annual review: what happened in each year, and whether that was out of the ordinary."""
