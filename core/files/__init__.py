"""Safe access to files: staged writes, and GDAL's errors."""
