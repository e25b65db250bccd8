"""ClassiMap: a map of labelled cases that keeps their distances, and checks on it.

"In the data" means in the original space. A label is a class's number, or -1 if it is unknown.
"""
