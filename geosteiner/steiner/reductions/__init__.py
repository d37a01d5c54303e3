"""Tests that shrink a graph and keep at least one best tree."""
