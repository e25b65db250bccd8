"""Trees that give each branch a predicate of its own, as PMML, rpart and Weka do.

A parser makes a `PredicateTree`, and `converting.py` turns that into splits on the data's columns.
"""
