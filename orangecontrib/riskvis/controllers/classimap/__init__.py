"""ClassiMap without a window: the state of a map, and the style that the user chose."""
