"""Exporting a model so that it runs without Orange: one description, and a writer per format."""
