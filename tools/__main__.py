"""`python dev.py docs`: regenerate the examples, the manual's pictures and the F1 pages."""

import sys
import tempfile

from orangewidget.settings import set_widget_settings_dir_components

from . import examples, manual

if sys.argv[1:] == ["pages"]:
    manual.write_pages()
    sys.exit()
with tempfile.TemporaryDirectory() as unused:
    # The developer's own saved defaults must not get into the examples.
    set_widget_settings_dir_components(unused, "")
    examples.write_all()
manual.write_all()
