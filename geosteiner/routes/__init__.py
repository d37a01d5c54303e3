"""Where a line may run, as a graph, and the way back from a tree to geometry."""
