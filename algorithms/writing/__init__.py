"""From results to styled files and layers."""
