"""The plots and controls that show a tree and its cases."""
