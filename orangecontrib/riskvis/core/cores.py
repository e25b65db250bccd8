"""How many threads are worth starting."""

import os


def cores() -> int:
    """The number of cores that this process may use.

    In a container they are fewer than the machine's.
    """
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    return len(usable) if usable else os.cpu_count() or 1
