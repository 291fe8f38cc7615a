"""What follows a density: hot spots, relative risk, zones, and their kin."""
