"""ClassiMap: a 2-D embedding of labelled cases that keeps their distances, and checks on it.

"In the data" means in the original space. A label is a class's number, or -1 if it is unknown.
`places` are coordinates on the map, shape (rows, 2). Unless a docstring says otherwise, they and
all distances are in units of `MetricSpace.unit`. `knn` is always a `NeighbourLabels`.
"""
