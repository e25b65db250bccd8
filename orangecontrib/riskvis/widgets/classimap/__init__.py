"""The parts of ClassiMap."""
