"""How long computations report progress and learn that nobody waits for them any more."""

from collections.abc import Callable

#: Called with the share of the work done; may raise `Cancelled`.
Progress = Callable[[float], None]


class Cancelled(BaseException):
    """Raised inside a job whose result is no longer wanted.

    It is no `Exception`, so that code which catches a learner's failures lets it through.
    """


def unwatched(_share: float) -> None:
    """The `Progress` of work that nobody watches."""


def part(progress: Progress, index: float, count: float) -> Progress:
    """The `Progress` of step `index` among `count` equal steps."""
    return lambda share: progress((index + share) / count)
