"""Lines over a grid of multipliers. Positions and lengths are in cells."""
