"""The vocabulary that every other folder speaks: grids, kernels, units, options and messages."""
