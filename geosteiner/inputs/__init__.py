"""Reading layers, tables, rasters and graph files, and choosing the CRS."""
