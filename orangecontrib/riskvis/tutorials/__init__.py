"""Example workflows. Orange lists them under Help, Example Workflows."""

from pathlib import Path


def examples() -> dict[str, Path]:
    """The workflows by name, in order. A file's number only sets its place."""
    return {
        path.stem.partition("-")[2]: path for path in sorted(Path(__file__).parent.glob("*.ows"))
    }
