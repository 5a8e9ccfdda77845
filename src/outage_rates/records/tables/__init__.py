"""Finding a table and its headers in a grid of cells, and gathering its faults."""
