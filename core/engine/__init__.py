"""Kernel sums on a grid, tile by tile, within a proven error."""
