"""Figures that the reader can move."""
