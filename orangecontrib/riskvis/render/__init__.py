"""Running a workflow without a screen, and saving what our widgets show."""

from .pictures import render
from .workflow import Refused

__all__ = ["Refused", "render"]
