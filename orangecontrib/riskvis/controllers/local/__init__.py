"""The state of Local Pattern, without its window."""
