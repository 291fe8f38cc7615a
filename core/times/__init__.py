"""Dates and times as people store them, and the steps of a series of maps."""
