"""The Risk Vis category, as Orange's widget discovery reads it."""

import os

NAME = "Risk Vis"
DESCRIPTION = "See how a model treats each case, and change it."
ICON = "icons/Category.svg"
BACKGROUND = "#C9C2F5"
PRIORITY = 100

WIDGET_HELP_PATH = (
    (os.path.join(os.path.dirname(os.path.dirname(__file__)), "help", "index.html"), None),
)
