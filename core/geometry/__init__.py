"""Segments and polygons in bulk."""
