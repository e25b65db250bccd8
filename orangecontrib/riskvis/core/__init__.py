"""Numbers and geometry. Nothing here imports Qt."""
