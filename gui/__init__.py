"""The preview dock. Only QGIS Desktop loads it."""
