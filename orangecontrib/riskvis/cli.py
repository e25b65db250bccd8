"""The `riskvis` command."""

import argparse
import os
import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from .tutorials import examples


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="riskvis", description="Open or render Orange workflows.")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("examples", help="list the example workflows")
    opener = commands.add_parser("open", help="start Orange on a workflow")
    render = commands.add_parser(
        "render", help="run a workflow without a screen, and save pictures"
    )
    for command in (opener, render):
        command.add_argument("workflow", metavar="NAME_OR_FILE", type=_workflow)
    render.add_argument("--out", metavar="DIR", type=Path, required=True, help="where to write")
    render.add_argument("--dark", action="store_true", help="use a dark palette")
    render.add_argument(
        "--timeout", metavar="SECONDS", type=float, default=600, help="give up after (default 600)"
    )
    return parser


def _workflow(text: str) -> Path:
    if Path(text).is_file():
        return Path(text).resolve()
    if path := examples().get(text.strip().lower()):
        return path
    raise argparse.ArgumentTypeError(
        f"“{text}” is neither a file nor an example ({', '.join(examples())})"
    )


def has_screen() -> bool:
    if sys.platform in ("win32", "darwin"):
        return True
    return any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY"))


def _open(path: Path) -> int:
    if not has_screen() and not os.environ.get("QT_QPA_PLATFORM"):
        return _fail("There is no screen. Use `riskvis render` to get pictures.")
    if path in examples().values():
        # Saving must not overwrite the installed example.
        copy = Path(tempfile.mkdtemp(prefix="riskvis-"), "examples")
        shutil.copytree(path.parent, copy, ignore=shutil.ignore_patterns("*.py", "__pycache__"))
        path = copy / path.name
        print("Opening a temporary copy of the example. Use Save As to keep your changes.")

    from Orange.canvas import __main__ as canvas

    # Opening a workflow is no request to go online. The user's preferences stay as they are.
    for check in ("check_for_updates", "pull_notifications", "send_usage_statistics"):
        setattr(canvas, check, lambda: None)
    return int(canvas.main(["orange-canvas", "--no-splash", "--no-welcome", str(path)]) or 0)


def _render(options: argparse.Namespace) -> int:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ.setdefault("QT_FONT_DPI", "96")
    if sys.platform == "win32":
        # Qt's offscreen platform finds no fonts on Windows by itself.
        os.environ.setdefault("QT_QPA_FONTDIR", os.path.expandvars(r"%WINDIR%\Fonts"))

    from .render import Refused, render

    try:
        written, problems = render(options.workflow, options.out, options.dark, options.timeout)
    except (Refused, OSError) as error:
        return _fail(str(error))
    for path in written:
        print(path)
    return _fail(*problems) if problems else 0


def _fail(*problems: str) -> int:
    for problem in problems:
        print(f"riskvis: {problem}", file=sys.stderr)
    return 1


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    options = _parser().parse_args(arguments)
    if options.command == "examples":
        print("\n".join(examples()))
        return 0
    try:
        return _open(options.workflow) if options.command == "open" else _render(options)
    except ImportError as error:
        return _fail(f"Orange cannot start: {error}. Is a Qt binding installed (the [qt] extra)?")


if __name__ == "__main__":
    sys.exit(main())
