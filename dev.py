"""Sets up a virtual environment, and works in it. Needs only Python and the network.

python dev.py run             open Orange on the first example, or with no screen render it
python dev.py test [PATHS]    run the tests, or those in PATHS; takes -k NAME and pytest's options
python dev.py test-older      the same on the libraries of Orange's installers, in .venv-older
python dev.py test-exports    run exported models in real databases, LibreOffice and Chromium
python dev.py lint            run ruff, mypy and import-linter
python dev.py bench [NAME]    measure our speed beside Orange's own widgets
python dev.py installs        install from a wheel, an sdist and git, and try each
python dev.py docs [pages]    regenerate the examples, pictures and F1 pages; or only the pages
"""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parent


@dataclass(frozen=True)
class Stack:
    """A virtual environment. It takes the Python at hand if there is none of its `version`."""

    folder: Path
    requirements: tuple[str, ...]
    version: str = ""

    def script(self, name: str) -> Path:
        return self.folder / (f"Scripts/{name}.exe" if os.name == "nt" else f"bin/{name}")


NEWEST = Stack(ROOT / ".venv", ("--editable", ".[qt,dev]"))
OLDER = Stack(
    ROOT / ".venv-older", ("--editable", ".[test]", "--requirement", ".ci/older.txt"), "3.12"
)
PYTHON = NEWEST.script("python")

#: The system libraries that Qt's Linux wheels need: the package on Debian, and on Fedora.
PACKAGES = {
    "libEGL": ("libegl1", "libglvnd-egl"),
    "libGL": ("libgl1", "libglvnd-glx"),
    "libX11": ("libx11-6", "libX11"),
    "libX11-xcb": ("libx11-xcb1", "libX11-xcb"),
    "libasound": ("libasound2", "alsa-lib"),
    "libdbus-1": ("libdbus-1-3", "dbus-libs"),
    "libfontconfig": ("libfontconfig1", "fontconfig"),
    "libfreetype": ("libfreetype6", "freetype"),
    "libglib-2.0": ("libglib2.0-0", "glib2"),
    "libgthread-2.0": ("libglib2.0-0", "glib2"),
    "libgssapi_krb5": ("libgssapi-krb5-2", "krb5-libs"),
    "libnspr4": ("libnspr4", "nspr"),
    "libnss3": ("libnss3", "nss"),
    "libnssutil3": ("libnss3", "nss-util"),
    "libplc4": ("libnspr4", "nspr"),
    "libplds4": ("libnspr4", "nspr"),
    "libsmime3": ("libnss3", "nss"),
    "libxcb": ("libxcb1", "libxcb"),
    "libxcb-cursor": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-dri3": ("libxcb-dri3-0", "libxcb"),
    "libxcb-icccm": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-render-util": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-util": ("libxcb-util1", "xcb-util"),
    "libxkbcommon": ("libxkbcommon0", "libxkbcommon"),
    "libxkbcommon-x11": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
}


def call(*command: object) -> int:
    return subprocess.call([str(part) for part in command], cwd=ROOT)


def find_python(version: str) -> str:
    asking = ("-c", "import sys; print(sys.executable)")
    # pyenv's commands answer only for the version that is chosen.
    chosen = {**os.environ, "PYENV_VERSION": version}
    for command, *options in ((f"python{version}",), ("py", f"-{version}")):
        if version and (path := shutil.which(command)):
            found = subprocess.run(
                [path, *options, *asking], capture_output=True, text=True, env=chosen, check=False
            )
            if found.returncode == 0:
                return found.stdout.strip()
    return sys.executable


def set_up(stack: Stack) -> None:
    """Create the environment and install into it, unless that is done for these requirements."""
    name, python, stamp = stack.folder.name, stack.script("python"), stack.folder / "installed"
    stated = b"".join((ROOT / each).read_bytes() for each in ("pyproject.toml", ".ci/older.txt"))
    wanted = hashlib.sha256(stated + bytes(ROOT)).hexdigest()
    if python.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    base = find_python(stack.version)
    print(f"Setting up {name} with {base}; the first time takes a few minutes.", flush=True)
    if call(base, "-m", "venv", stack.folder):
        sys.exit(f"Cannot create {name}. On Debian and Ubuntu, install the package python3-venv.")
    if call(python, "-m", "pip", "install", "--quiet", *stack.requirements):
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(wanted)


def advice(ldd_output: str) -> str:
    """What to install, given what `ldd` says of Qt's libraries."""
    missing = sorted(set(re.findall(r"(lib[\w.+-]+?)\.so\.?(\d*) => not found", ldd_output)))
    if not missing:
        return ""
    # Debian names most library packages after the file, and dnf can look a file up.
    packages = [
        PACKAGES.get(name, (f"{name.lower()}{number}", f"'{name}.so.{number}()(64bit)'"))
        for name, number in missing
    ]
    debian, fedora = (" ".join(sorted(set(names))) for names in zip(*packages, strict=True))
    return (
        f"Qt needs system libraries that are missing: {', '.join(name for name, _ in missing)}.\n"
        f"  Debian, Ubuntu:  sudo apt-get install {debian}\n"
        f"  Fedora:          sudo dnf install {fedora}"
    )


def missing_for(stack: Stack, *names: str) -> str:
    """Advice on what some of Qt's files lack; empty if nothing, or if that cannot be told."""
    if not sys.platform.startswith("linux") or not shutil.which("ldd"):
        return ""
    folders = list(stack.folder.glob("lib/*/site-packages/PyQt?/Qt?"))
    files = [path for folder in folders for name in names for path in folder.glob(name)]
    plain = {**os.environ, "LC_ALL": "C"}
    found = subprocess.run(["ldd", *files], capture_output=True, text=True, env=plain, check=False)
    return advice(found.stdout)


def check_qt(stack: Stack, platform: str) -> None:
    plugin = f"plugins/platforms/libq{platform}.so"
    if message := missing_for(stack, "lib/libQt?Widgets.so.?", "lib/libQt?Network.so.?", plugin):
        sys.exit(message)


def run(_arguments: list[str]) -> int:
    riskvis = NEWEST.script("riskvis")
    first = subprocess.check_output([riskvis, "examples"], text=True).split()[0]
    probe = "from orangecontrib.riskvis.cli import has_screen; raise SystemExit(not has_screen())"
    if call(PYTHON, "-c", probe) == 0:
        if os.environ.get("DISPLAY"):
            check_qt(NEWEST, "xcb")
        if message := missing_for(NEWEST, "lib/libQt6WebEngineCore.so.6"):
            print(f"Orange will start, but without its report window.\n{message}", flush=True)
        return call(riskvis, "open", first)
    out = ROOT / "build" / "pictures"
    print(f"There is no screen, so the example “{first}” is rendered into {out}", flush=True)
    return call(riskvis, "render", first, "--out", out)


def from_root(argument: str) -> str:
    """A path or test id in the current folder, as seen from the root. Other text is unchanged."""
    name, separator, test_name = argument.partition("::")
    if not os.path.exists(name):
        return argument
    path = Path(name).resolve()
    path = path.relative_to(ROOT) if path.is_relative_to(ROOT) else path
    return f"{path.as_posix()}{separator}{test_name}"


def pytest_arguments(arguments: list[str]) -> list[str]:
    """The arguments for a pytest that runs in the root, on two processes where that helps."""
    given = [
        argument if before in ("-k", "-m") else from_root(argument)
        for before, argument in zip(["", *arguments], arguments, strict=False)
    ]
    # Workers take seconds to start, and hide prints and the debugger.
    files = any(each.partition("::")[0].endswith(".py") for each in given)
    serial = files or {"-s", "--pdb", "--trace"} & set(given)
    return ["-ra", *([] if serial else ["-n", "2"]), *given]


def test(stack: Stack, arguments: list[str]) -> int:
    return call(stack.script("python"), "-m", "pytest", *pytest_arguments(arguments))


def lint(_arguments: list[str]) -> int:
    checks = [("ruff", "check"), ("ruff", "format", "--check"), ("mypy",), ("lint-imports",)]
    return max(abs(call(NEWEST.script(tool), *options)) for tool, *options in checks)


def install_extra(name: str, what: str) -> None:
    if call(PYTHON, "-m", "pip", "install", "--quiet", "--editable", f".[{name}]"):
        sys.exit(f"{what} could not be installed; pip's message is above.")


def test_exports(arguments: list[str]) -> int:
    install_extra("exports", "The packages that run exports")
    return test(NEWEST, [str(ROOT / "tests" / "exports"), *arguments])


def bench(arguments: list[str]) -> int:
    install_extra("bench", "The benchmarks' peers")
    return call(PYTHON, "-m", "benchmarks", *arguments)


COMMANDS = {
    "run": run,
    "test": partial(test, NEWEST),
    "test-older": partial(test, OLDER),
    "test-exports": test_exports,
    "lint": lint,
    "bench": bench,
    "installs": lambda _arguments: call(PYTHON, "-m", "tools.installs"),
    "docs": lambda arguments: call(PYTHON, "-m", "tools", *arguments),
}


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] not in COMMANDS:
        print(__doc__)
        return 0 if arguments[:1] in (["-h"], ["--help"]) else 2
    if sys.version_info < (3, 11):  # noqa: UP036 (this file also meets older Pythons)
        sys.exit(f"Python 3.11 or later is needed; this is {sys.version.split()[0]}.")
    stack = OLDER if arguments[0] == "test-older" else NEWEST
    set_up(stack)
    check_qt(stack, "offscreen")
    return COMMANDS[arguments[0]](arguments[1:])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
