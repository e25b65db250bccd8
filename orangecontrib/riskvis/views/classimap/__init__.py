"""ClassiMap's maps, their quality measures, and the lists of doubtful cases."""
