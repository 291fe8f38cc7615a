"""To and from the objects of pandas, GeoPandas, shapely, xarray and notebooks."""
