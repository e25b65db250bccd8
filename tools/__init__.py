"""Scripts that generate the examples and the help pages."""
