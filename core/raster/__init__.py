"""Raster files: writing them safely and reading them in blocks."""
