"""Measures the statistics on hard input. `make study` prints the table of docs/methods.md."""
