"""Readers of whole columns, each many times faster than the loop, and each for one provider."""
