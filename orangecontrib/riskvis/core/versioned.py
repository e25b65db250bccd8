"""A format version for the models that users save."""

from typing import Any


class Versioned:
    """A mixin that saves `FORMAT_VERSION` with a model, and refuses to load a newer one.

    Comes before an Orange model among a class's bases. Migrations go in `__setstate__`.
    """

    FORMAT_VERSION: int

    def __getstate__(self) -> dict[str, Any]:
        state: Any = super().__getstate__()
        return {**state, "format_version": self.FORMAT_VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        if state.pop("format_version") > self.FORMAT_VERSION:
            raise ValueError("this model was saved by a newer Orange3-RiskVis; please upgrade")
        self.__dict__.update(state)
