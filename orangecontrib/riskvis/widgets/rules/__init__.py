"""The parts of Rule Parallel Coords."""
