"""The QGIS side: Processing algorithms that read layers, call the core and hand over outputs."""
