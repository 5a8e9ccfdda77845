"""A file of weather."""
