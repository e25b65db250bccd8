"""Pictures and panels of a tree and its cases."""
