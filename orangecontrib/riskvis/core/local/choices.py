"""The user's choices, by the columns' names. Those that the data lacks are kept."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from .material import Material
from .neighbours import MOST, Shape

Role = Literal["attribute", "match", "ignore"]


@dataclass(frozen=True)
class Choices:
    shape: Shape = "nearest"
    #: How many nearest; 0 leaves it to the data.
    nearest: int = 0
    #: The cap in a box or sphere.
    most: int = MOST
    roles: Mapping[str, Role] = field(default_factory=dict)
    #: Categories from the lowest up.
    orders: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    widths: Mapping[str, float] = field(default_factory=dict)
    #: See `Neighbourhood.sides`.
    sides: Mapping[str, int] = field(default_factory=dict)

    def role(self, material: Material, name: str) -> Role:
        return self.roles.get(name, "attribute" if name in material.usual else "ignore")

    def with_role(self, name: str, role: Role) -> "Choices":
        return replace(self, roles={**self.roles, name: role})

    def with_order(self, name: str, order: tuple[str, ...]) -> "Choices":
        return replace(self, orders={**self.orders, name: order})

    def with_side(self, name: str, side: int) -> "Choices":
        return replace(self, sides={**self.sides, name: side})

    def with_width(self, name: str, width: float) -> "Choices":
        """The nearest have no limits, so setting one turns them into a box."""
        if not width >= 0:
            raise ValueError("a limit must be 0 or more")
        shape = "box" if self.shape == "nearest" else self.shape
        return replace(self, shape=shape, widths={**self.widths, name: float(width)})

    def store(self) -> dict[str, Any]:
        """Plain values, which have no infinity."""
        return {
            "shape": self.shape,
            "nearest": self.nearest,
            "most": self.most,
            "roles": dict(self.roles),
            "orders": {name: list(each) for name, each in self.orders.items()},
            "widths": {name: None if math.isinf(w) else w for name, w in self.widths.items()},
            "sides": dict(self.sides),
        }

    @classmethod
    def restore(cls, stored: Mapping[str, Any]) -> "Choices":
        return cls(
            stored.get("shape", "nearest"),
            stored.get("nearest", 0),
            stored.get("most", MOST),
            dict(stored.get("roles", {})),
            {name: tuple(each) for name, each in stored.get("orders", {}).items()},
            {name: math.inf if w is None else w for name, w in stored.get("widths", {}).items()},
            dict(stored.get("sides", {})),
        )
