"""A file of daily weather."""
