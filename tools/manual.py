"""Makes the manual's pictures, and the F1 pages from docs/widgets."""

import shutil
import subprocess
import sys
import tempfile
from html import escape
from pathlib import Path

import commonmark

ROOT = Path(__file__).parents[1]
HELP = ROOT / "orangecontrib" / "riskvis" / "help"

#: For each example, the rendered pictures that the manual shows.
PICTURES = {
    "compare-models": ["det-operating-point.png", "voronoi-boundary-scatter.png"],
    "categories-in-a-mosaic": ["risk-mosaic.png"],
    "explore-risk": ["risk-explorer.png", "nearest-mean.png"],
    "remove-missed-cancers": ["bended-tree.png"],
    "refuse-the-doubtful-cases": ["spc-tree.png"],
    "saturday-mornings": ["rule-parallel-coords.png"],
    "buy-a-diamond": ["local-pattern.png"],
    "find-doubtful-digits": ["classimap.png"],
    "check-a-written-tree": ["load-tree.png"],
    "simplify-a-tree": ["bended-tree.png"],
    "defend-a-cut-off": ["det-operating-point.png"],
    "export-a-card": ["export-model.png"],
}
#: Examples whose one picture is saved under their own name, since its widget has another.
RENAMED = {"simplify-a-tree", "defend-a-cut-off"}

_PAGE = """<!DOCTYPE html>
<!-- Generated from docs/widgets by `python dev.py docs`. -->
<html lang="en"><head><meta charset="utf-8"/><title>{title}</title><style>
:root {{ color-scheme: light dark }}
body {{ font: 16px/1.5 sans-serif; max-width: 56em; margin: 2em auto; padding: 0 1em }}
img {{ max-width: 100% }}
</style></head><body>
{body}</body></html>
"""


def help_pages() -> dict[str, str]:
    """Each page's HTML, by its file name."""
    pages, links = {}, []
    for source in sorted((ROOT / "docs" / "widgets").glob("*.md")):
        text = source.read_text(encoding="utf-8")
        title = escape(text.partition("\n")[0].removeprefix("# "))
        text = text.replace("../../orangecontrib/riskvis/help/", "").replace(".md)", ".html)")
        pages[f"{source.stem}.html"] = _PAGE.format(title=title, body=commonmark.commonmark(text))
        links.append(f'<li><a href="{source.stem}.html">{title}</a></li>\n')
    # Orange finds a widget's page by its name, in the list under this id.
    index = f'<h1>Risk Vis</h1>\n<div id="widgets"><ul>\n{"".join(links)}</ul></div>\n'
    return {**pages, "index.html": _PAGE.format(title="Risk Vis", body=index)}


def write_all() -> None:
    (HELP / "images").mkdir(parents=True, exist_ok=True)
    for example, names in PICTURES.items():
        with tempfile.TemporaryDirectory() as folder:
            command = ["-m", "orangecontrib.riskvis.cli", "render", example, "--out", folder]
            subprocess.run([sys.executable, *command], check=True, stdout=subprocess.DEVNULL)
            for name in names:
                saved = f"{example}.png" if example in RENAMED else name
                shutil.copy(Path(folder, name), HELP / "images" / saved)
    write_pages()


def write_pages() -> None:
    for name, page in help_pages().items():
        (HELP / name).write_text(page, encoding="utf-8", newline="\n")
