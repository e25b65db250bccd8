"""The state of Rule Parallel Coords."""
