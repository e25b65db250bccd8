"""Runs each benchmark in a process of its own, so that its peak memory is its own."""

import os
import subprocess
import sys
import warnings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from AnyQt.QtCore import qInstallMessageHandler
from AnyQt.QtWidgets import QApplication

from . import local, maps, pauses, promise, risk, rules, start_up, trees
from .harness import peak_megabytes

BENCHMARKS = {
    name: benchmark
    for module in (risk, promise, trees, rules, local, maps, pauses, start_up)
    for name, benchmark in module.BENCHMARKS.items()
}


def main(names: list[str]) -> int:
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"No benchmark is called {min(unknown)}. Choose from: {', '.join(BENCHMARKS)}")
    if len(names) != 1:
        runs = [
            subprocess.call([sys.executable, "-m", __package__, n]) for n in names or BENCHMARKS
        ]
        return int(any(runs))
    warnings.simplefilter("ignore")
    qInstallMessageHandler(lambda *_: None)
    application = QApplication([])
    benchmark = BENCHMARKS[names[0]]
    print(f"{names[0]}: {benchmark.__doc__}", flush=True)
    met = benchmark()
    print(f"  peak memory of the process: {peak_megabytes():,.0f} MB")
    application.processEvents()
    return int(not met)


sys.exit(main(sys.argv[1:]))
