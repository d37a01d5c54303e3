"""The jobs and their options. Each leads from files through a solver to a result."""
