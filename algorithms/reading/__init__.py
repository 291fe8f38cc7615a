"""From layers and table files to arrays."""
