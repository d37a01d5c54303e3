"""Trees within a budget, a hop limit and a length limit."""
