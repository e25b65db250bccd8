"""Checks for inputs that no method can work with."""

import numpy as np
from Orange.data import Table


class Unsuitable(ValueError):
    """The inputs cannot be used. The text is meant for the user."""


def check_rows(data: Table) -> None:
    """Raise `Unsuitable` for a table without rows, or with invalid weights."""
    if not len(data):
        raise Unsuitable("The data has no rows.")
    if data.has_weights() and not (np.isfinite(data.W) & (data.W >= 0)).all():
        raise Unsuitable("Some row weights are negative, infinite or missing.")


def check_table(data: Table, needs_target: bool) -> None:
    """Raise `Unsuitable` unless the rows are usable, and any target is one categorical column."""
    check_rows(data)
    domain = data.domain
    if len(domain.class_vars) > 1:
        raise Unsuitable("The data has several targets. Keep one with Select Columns.")
    if domain.has_continuous_class:
        raise Unsuitable(
            f"The target “{domain.class_var.name}” is numeric. Choose a categorical one."
        )
    if needs_target and not domain.class_vars:
        raise Unsuitable("The data has no target. Choose one in File or Select Columns.")
