"""Reading a classification tree from PMML."""

from .tree_model import is_pmml, read_pmml

__all__ = ["is_pmml", "read_pmml"]
