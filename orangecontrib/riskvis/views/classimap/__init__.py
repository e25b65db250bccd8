"""ClassiMap's maps, their figures, and the lists of cases to check."""
