"""The views of Local Pattern."""
