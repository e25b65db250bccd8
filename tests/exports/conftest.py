"""Starting the programs in which exports are tested. One that is missing fails the test.

The servers live in temporary folders, and listen on a socket there and on no port.
"""

import os
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from glob import glob
from pathlib import Path

import pytest

from .trials import trials

IS_ROOT = hasattr(os, "geteuid") and os.geteuid() == 0


def program(name):
    """Debian keeps servers outside a user's path."""
    folders = [os.environ["PATH"], "/usr/sbin", *sorted(glob("/usr/lib/postgresql/*/bin"))[::-1]]
    if not (path := shutil.which(name, path=os.pathsep.join(folders))):
        pytest.fail(f"{name} is not installed; .ci/run names the packages", pytrace=False)
    return path


@contextmanager
def _server(commands, connect):
    """Run a command that sets a server up, and then the server. Neither runs as root."""
    user = "nobody" if IS_ROOT else None
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        if user:
            shutil.chown(folder, user)
        options = {"cwd": folder, "user": user, "stdout": log, "stderr": log}
        set_up, serve = commands(Path(folder))
        subprocess.run(set_up, timeout=120, **options)
        server, deadline = subprocess.Popen(serve, **options), time.monotonic() + 60
        try:
            while True:
                try:
                    connection = connect(Path(folder))
                    break
                except Exception:  # each client has its own for a server that is still starting
                    if server.poll() is not None or time.monotonic() > deadline:
                        log.seek(0)
                        pytest.fail(f"{serve[0]} did not start:\n{log.read()}")
                    time.sleep(0.2)
            yield connection.cursor()
            connection.close()
        finally:
            server.terminate()
            server.wait(60)


@pytest.fixture
def postgresql():
    import pg8000.dbapi

    def commands(folder):
        data = ["-D", folder / "data"]
        set_up = [program("initdb"), *data, "-U", "tester", "-E", "UTF8", "--locale=C.UTF-8", "-N"]
        return set_up, [program("postgres"), *data, "-k", folder, "-h", "", "-p", "5432", "-F"]

    def connect(folder):
        socket = str(folder / ".s.PGSQL.5432")
        return pg8000.dbapi.connect("tester", unix_sock=socket, database="postgres")

    with _server(commands, connect) as cursor:
        yield cursor


@pytest.fixture
def mariadb():
    import pymysql

    def commands(folder):
        own = ["--no-defaults", f"--datadir={folder / 'data'}"]
        set_up = [program("mariadb-install-db"), *own, "--auth-root-authentication-method=normal"]
        return set_up, [program("mariadbd"), *own, "--skip-networking", f"--socket={folder}/socket"]

    with _server(
        commands, lambda at: pymysql.connect(user="root", unix_socket=f"{at}/socket")
    ) as c:
        c.execute("CREATE DATABASE trials CHARACTER SET utf8mb4")
        c.execute("USE trials")
        yield c


@pytest.fixture
def spark(tmp_path, monkeypatch):
    from pyspark.sql import SparkSession

    monkeypatch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
    settings = {
        "spark.ui.enabled": "false",
        "spark.driver.host": "127.0.0.1",
        "spark.sql.warehouse.dir": str(tmp_path),
    }
    session = SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()
    yield session
    session.stop()


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program("chromium"))


@pytest.fixture
def page(browser):
    """A browser's page. An error in its script, or a request for another file, fails the test."""
    made, problems = browser.new_page(offline=True, viewport={"width": 1366, "height": 700}), []
    made.on("pageerror", problems.append)
    made.on("console", lambda message: problems.append(message.text))
    made.on("request", lambda asked: asked.is_navigation_request() or problems.append(asked.url))
    yield made
    made.close()
    assert problems == []


@pytest.fixture
def every_trial(pytestconfig):
    return trials(pytestconfig)
