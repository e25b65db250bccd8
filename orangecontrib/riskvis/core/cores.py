"""How many threads are worth starting."""

import os


def cores() -> int:
    """Those that this process may use, which in a container are fewer than the machine's."""
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    return len(usable) if usable else os.cpu_count() or 1
