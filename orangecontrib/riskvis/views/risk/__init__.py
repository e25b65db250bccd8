"""Views of a threshold and of the cases that it decides."""
