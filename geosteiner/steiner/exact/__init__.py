"""Lower bounds, and the searches that close the gap."""
