"""The user's choice of neighbourhood."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, Literal

from .dataset import LocalDataset
from .neighbours import DEFAULT_CAP, Shape

Role = Literal["attribute", "match", "ignore"]


@dataclass(frozen=True)
class Choices:
    """Which columns are used, and who counts as a neighbour. Immutable.

    Columns go by their names, and choices for those that the data lacks are kept.

    Attributes
    ----------
    shape : {"nearest", "box", "sphere"}
    nearest : int
        How many nearest neighbours; 0 leaves it to the data.
    most : int
        The cap on neighbours in a box or sphere.
    roles, orders, widths, sides : mapping
        By the column's name; see the `with_*` methods.
    """

    shape: Shape = "nearest"
    nearest: int = 0
    most: int = DEFAULT_CAP
    roles: Mapping[str, Role] = field(default_factory=dict)
    orders: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    widths: Mapping[str, float] = field(default_factory=dict)
    sides: Mapping[str, int] = field(default_factory=dict)

    def role(self, dataset: LocalDataset, name: str) -> Role:
        """A column's role, as chosen or else by default."""
        return self.roles.get(name, "attribute" if name in dataset.default_attributes else "ignore")

    def with_role(self, name: str, role: Role) -> "Choices":
        """Return a copy in which a column has another role.

        Parameters
        ----------
        name : str
            The column.
        role : {"attribute", "match", "ignore"}
            An attribute gets a slope. In a matched column, neighbours have the same value.

        Returns
        -------
        Choices
        """
        return replace(self, roles={**self.roles, name: role})

    def with_order(self, name: str, order: tuple[str, ...]) -> "Choices":
        """Return a copy in which a column's categories have another order.

        Parameters
        ----------
        name : str
            The column.
        order : tuple of str
            The categories from the lowest up. Any that it lacks come last.

        Returns
        -------
        Choices
        """
        return replace(self, orders={**self.orders, name: order})

    def with_side(self, name: str, side: int) -> "Choices":
        """Return a copy in which neighbours may lie on one side of a case only, or on both.

        Parameters
        ----------
        name : str
            The column.
        side : {-1, 0, 1}
            1 allows only values as high or higher, -1 only as low or lower, and 0 both.

        Returns
        -------
        Choices
        """
        return replace(self, sides={**self.sides, name: side})

    def with_width(self, name: str, width: float) -> "Choices":
        """Return a copy with a limit on how far a neighbour may lie.

        The nearest have no limits, so setting one turns them into a box.

        Parameters
        ----------
        name : str
            The column.
        width : float
            In the column's units. 0 demands the same value, and infinity allows any.

        Returns
        -------
        Choices

        Raises
        ------
        ValueError
            If the width is negative or NaN.
        """
        if not width >= 0:
            raise ValueError("a limit must be 0 or more")
        shape = "box" if self.shape == "nearest" else self.shape
        return replace(self, shape=shape, widths={**self.widths, name: float(width)})

    def store(self) -> dict[str, Any]:
        """Convert to plain values for a setting. An infinite width becomes None."""
        orders = {name: list(each) for name, each in self.orders.items()}
        widths = {name: None if math.isinf(w) else w for name, w in self.widths.items()}
        return asdict(self) | {"orders": orders, "widths": widths}

    @classmethod
    def restore(cls, stored: Mapping[str, Any]) -> "Choices":
        """Read what `store` gave. Missing entries take their defaults."""
        plain = cls(**{each.name: stored[each.name] for each in fields(cls) if each.name in stored})
        orders = {name: tuple(each) for name, each in plain.orders.items()}
        widths = {name: math.inf if w is None else w for name, w in plain.widths.items()}
        return replace(plain, orders=orders, widths=widths)
