"""Kernels that cross no barrier. Inside, lengths are cell widths, and y runs down the rows."""
