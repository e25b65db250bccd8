"""The parts of the risk widgets."""
