"""Array graphs and the compiled building blocks that the solvers share."""
