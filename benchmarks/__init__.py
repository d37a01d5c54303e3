"""Scripts that measure geosteiner against its targets and its peers."""
