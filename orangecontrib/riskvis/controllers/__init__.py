"""Each widget's state, edits and signals, without a window."""
