"""The parts of the tree widgets."""
