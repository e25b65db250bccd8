"""If-then rules in parallel coordinates (Mladenić and Solina).

A rule's conditions are a region, as a tree's path gives one. Rules are immutable and go by names.
"""
