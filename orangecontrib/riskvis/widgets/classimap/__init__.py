"""ClassiMap's controls and report."""
