"""Whole columns to values, where a cell's meaning depends on its neighbours or its header."""
