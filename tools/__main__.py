"""`python dev.py docs`: regenerate the examples, the manual's pictures and the F1 pages."""

from . import examples, manual

examples.write_all()
manual.write_all()
