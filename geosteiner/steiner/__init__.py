"""Trees in graphs. Numbers only: no geometry, no files, no printing."""
