"""Reading trees that other programs wrote. Nothing in a file is ever executed."""

from .files import MOST_BYTES, LoadedTree, decodings, load_bytes, load_text, read_bytes, read_tree

__all__ = [
    "MOST_BYTES",
    "LoadedTree",
    "decodings",
    "load_bytes",
    "load_text",
    "read_bytes",
    "read_tree",
]
