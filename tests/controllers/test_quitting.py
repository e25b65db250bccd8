"""The end of the process, while a learner is in a fit that cannot be stopped."""

import subprocess
import sys

#: The fit tells when libsvm has begun, which then needs minutes for `rows` of noise.
SCRIPT = """
import atexit, sys, threading, time
atexit.register(print, "tidied up")

import numpy as np
from AnyQt.QtCore import QCoreApplication, QTimer
from sklearn.svm import SVC

from orangecontrib.riskvis.controllers.background import Background

def fit(_progress):
    x = np.random.default_rng(0).random(({rows}, 20))
    begun.set()
    SVC(C=1000, gamma=5).fit(x, np.arange(len(x)) % 2)
    print("fitted")

application, begun = QCoreApplication([]), threading.Event()
Background(application).run(fit, print, print)
begun.wait()
{ending}
"""


def run(rows, ending):
    command = [sys.executable, "-c", SCRIPT.format(rows=rows, ending=ending)]
    return subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)


def test_quitting_leaves_the_fit_behind():
    ended = run(200_000, "QTimer.singleShot(300, application.quit); sys.exit(application.exec())")
    assert (ended.returncode, ended.stdout) == (0, "tidied up\n"), ended.stderr


def test_a_script_waits_for_the_fit_and_keeps_its_status():
    ended = run(3000, "sys.exit(3)")
    assert (ended.returncode, ended.stdout) == (3, "fitted\ntidied up\n"), ended.stderr
