"""The parts of Local Pattern."""
