"""What the add-on adds to Orange's start, which is the discovery of its widgets."""

import subprocess
import sys
import tempfile
from pathlib import Path

from .harness import show_goal, show_times

#: Discovers Orange's widgets and then ours, with a cache as the Canvas keeps it between starts.
_START = """
import pickle, sys, time
from pathlib import Path

start = time.perf_counter()
from Orange.canvas.config import Config
from orangecanvas.registry import WidgetRegistry

file = Path(sys.argv[1])
cache = pickle.loads(file.read_bytes()) if file.exists() else {}
discovery = Config.widget_discovery(registry := WidgetRegistry(), cached_descriptions=cache)
points = list(Config.widgets_entry_points())
discovery.run([each for each in points if each.name != "Risk Vis"])
middle = time.perf_counter()
discovery.run([each for each in points if each.name == "Risk Vis"])
print(1000 * (middle - start), 1000 * (time.perf_counter() - middle))
assert registry.widgets("Risk Vis")
file.write_bytes(pickle.dumps(discovery.cached_descriptions))
"""


def start_up() -> bool:
    """In new processes. Only the first start after installing imports the widgets."""
    with tempfile.TemporaryDirectory() as folder:
        commands = [[sys.executable, "-c", _START, Path(folder, str(n))] for n in range(5)]
        for label in ("first start", "later starts"):
            runs = [subprocess.check_output(each, text=True).split() for each in commands]
            show_times(f"Orange's own, {label}", [float(run[0]) for run in runs])
            ours = show_times(f"ours, {label}", [float(run[1]) for run in runs])
    return show_goal("milliseconds added to a start", ours, "under 200", ours < 200)


BENCHMARKS = {"start-up": start_up}
