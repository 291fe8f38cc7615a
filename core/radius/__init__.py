"""Choosing the search radius."""
