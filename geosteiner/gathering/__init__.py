"""Flow-weighted trees in the plane and over a cost grid. Numbers only."""
