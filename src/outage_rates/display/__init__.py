"""The tables and the map that the book and the report share."""
