"""Coordinate systems, and the choice of the one to compute in."""
