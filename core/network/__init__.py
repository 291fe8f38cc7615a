"""Density along a street network. Lengths here are in the working CRS's units."""
