"""Controls that show one of a widget's `Options`, and change it."""

from collections.abc import Mapping
from typing import Any

from AnyQt.QtWidgets import QCheckBox

from ..controllers.options import Options
from .controls import ChoiceBox, NumberBox


def option_choice(
    options: Options, name: str, tooltip: str, choices: Mapping[Any, str], least: int = 8
) -> ChoiceBox:
    """A list of fixed `choices`, which map the option's values to their labels."""
    box = ChoiceBox(tooltip, lambda value: options.set(**{name: value}), least)
    box.show_choices(choices, getattr(options, name))
    options.on_change(lambda: box.show_choice(getattr(options, name)), name)
    return box


def option_check(options: Options, name: str, text: str, tooltip: str) -> QCheckBox:
    """A check box for a true or false option."""
    box = QCheckBox(text, toolTip=tooltip, checked=bool(getattr(options, name)))
    box.toggled.connect(lambda checked: options.set(**{name: checked}))
    options.on_change(lambda: box.setChecked(getattr(options, name)), name)
    return box


def option_number(
    options: Options,
    name: str,
    tooltip: str,
    limits: tuple[float, float],
    decimals: int,
    suffix: str = "",
) -> NumberBox:
    """A number field. With the suffix "%" the option is a share, and without decimals an int."""
    scale, kind = 100 if suffix == "%" else 1, float if decimals or suffix == "%" else int
    box = NumberBox(
        limits, decimals, lambda value: options.set(**{name: kind(value / scale)}), suffix, tooltip
    )
    box.show_value(scale * getattr(options, name))
    options.on_change(lambda: box.show_value(scale * getattr(options, name)), name)
    return box
