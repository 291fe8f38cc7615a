"""The pipeline for points that are read in batches, here or on a cluster, and never all held."""
