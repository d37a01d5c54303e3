"""Trees within a budget, a hop limit or a length limit."""
