import doctest
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from AnyQt.QtSvg import QSvgRenderer
from orangecanvas.help.manager import HelpManager
from orangecanvas.utils import name_lookup

import dev
from orangecontrib.riskvis import widgets
from orangecontrib.riskvis.tutorials import examples
from tools import manual
from tools.workflows import Builder, registry

SOURCES = {"data", "model", "learner"}
OWNED = {"assessment", "model", "evaluation_results", "critical_cases", "annotated_data", "curve"}
SELECTED = {"selected_data", "annotated_data"}
TREE_SIGNALS = (
    {"tree", "data", "test_data", "data_subset"},
    {"tree", "evaluation_results", "learner"} | SELECTED,
)

RUN = "run `python dev.py docs pages`"

#: Saved workflows store these names, so they may be added to but never changed.
PUBLIC = {
    "owoperatingpoint.OWOperatingPoint": (
        "DET Operating Point",
        SOURCES | {"evaluation_results", "test_data"},
        OWNED | SELECTED | {"measures"},
    ),
    "owvoronoiscatter.OWVoronoiScatter": (
        "Voronoi Boundary Scatter",
        SOURCES | {"assessment", "data_subset"},
        SELECTED,
    ),
    "owriskmosaic.OWRiskMosaic": ("Risk Mosaic", SOURCES | {"assessment", "data_subset"}, SELECTED),
    "owriskexplorer.OWRiskExplorer": (
        "Risk Explorer",
        SOURCES | {"evaluation_results", "data_subset", "test_data"},
        OWNED | SELECTED | {"measures"},
    ),
    "ownearestmean.OWNearestMean": ("Nearest Mean", {"data", "preprocessor"}, {"learner", "model"}),
    "owexportmodel.OWExportModel": ("Export Model", {"model", "data"}, set()),
    "owloadtree.OWLoadTree": ("Load Tree", {"data"}, {"tree"}),
    "owbendedtree.OWBendedTree": ("Bended Tree", *TREE_SIGNALS),
    "owspctree.OWSPCTree": ("SPC Tree", *TREE_SIGNALS),
    "owruleparallel.OWRuleParallel": (
        "Rule Parallel Coords",
        {"data", "model", "test_data", "data_subset"},
        {"rules", "model", "learner"} | SELECTED,
    ),
    "owlocalpattern.OWLocalPattern": (
        "Local Pattern",
        {"data", "model", "data_subset"},
        {"neighbours", "shortlist"} | SELECTED,
    ),
    "owclassimap.OWClassiMap": (
        "ClassiMap",
        {"data", "distances", "new_data", "data_subset"},
        {"placed_data"} | SELECTED,
    ),
}


def test_discovery_finds_exactly_our_widgets():
    found = {
        each.qualified_name.removeprefix(f"{widgets.__name__}."): (
            each.name,
            {signal.id for signal in each.inputs},
            {signal.id for signal in each.outputs},
        )
        for each in registry().widgets("Risk Vis")
    }
    assert found == PUBLIC


@pytest.mark.parametrize("name", PUBLIC)
def test_icon_and_offline_help(application, name):
    widget = name_lookup(f"{widgets.__name__}.{name}")
    for icon in (widget.icon, widgets.ICON):
        assert QSvgRenderer(str(Path(widgets.__file__).parent / icon)).isValid()
    manager = HelpManager()
    manager.set_registry(registry())
    page = Path(manager.search({"id": f"{widgets.__name__}.{name}"}).toLocalFile())
    text = page.read_text(encoding="utf-8")
    assert f"<h1>{widget.name}</h1>" in text
    assert "<img" in text
    sections = ["Inputs", "Outputs", "How to read it", "Controls", "Example"]
    assert re.findall("<h2>(.*?)</h2>", text) == sections
    for signal in (*widget.get_signals("inputs"), *widget.get_signals("outputs")):
        assert f"<strong>{signal.name}</strong>" in text, f"describe it in docs/widgets, and {RUN}"


def test_help_pages_match_the_manual():
    for name, page in manual.help_pages().items():
        assert (manual.HELP / name).read_text(encoding="utf-8") == page, RUN
        for picture in re.findall(r'src="(.*?)"', page):
            assert (manual.HELP / picture).exists()
        for linked in re.findall(r'href="(?!http)(.*?)["#]', page):
            assert (manual.HELP / linked).exists()


@pytest.mark.parametrize(
    ("source", "sink", "signal"),
    [
        ("OWOperatingPoint", "OWVoronoiScatter", "Assessment"),
        ("OWOperatingPoint", "OWPredictions", "Model"),
        ("OWOperatingPoint", "OWConfusionMatrix", "Evaluation Results"),
        ("OWLogisticRegression", "OWOperatingPoint", "Learner"),
        ("OWTestAndScore", "OWOperatingPoint", "Evaluation Results"),
        ("OWFile", "OWOperatingPoint", "Data"),
        ("OWFile", "OWRiskExplorer", "Data"),
        ("OWNearestMean", "OWRiskExplorer", "Learner"),
        ("OWRiskExplorer", "OWRiskMosaic", "Assessment"),
        ("OWFile", "OWVoronoiScatter", "Data"),
        ("OWTreeLearner", "OWBendedTree", "Model"),
        ("OWLoadTree", "OWBendedTree", "Tree"),
        ("OWFile", "OWBendedTree", "Data"),
        ("OWFile", "OWRuleParallel", "Data"),
        ("OWRuleLearner", "OWRuleParallel", "Model"),
        ("OWFile", "OWLocalPattern", "Data"),
        ("OWFile", "OWClassiMap", "Data"),
        ("OWDistances", "OWClassiMap", "Distances"),
        ("OWBendedTree", "OWTreeGraph", "Tree"),
        ("OWBendedTree", "OWConfusionMatrix", "Evaluation Results"),
        ("OWBendedTree", "OWSaveModel", "Tree"),
        ("OWBendedTree", "OWExportModel", "Tree"),
        ("OWTreeLearner", "OWExportModel", "Model"),
        ("OWOperatingPoint", "OWExportModel", "Model"),
        ("OWFile", "OWExportModel", "Data"),
    ],
)
def test_the_canvas_proposes_the_right_link(application, source, sink, signal):
    flow = Builder("")
    best, *others = flow.scheme.propose_links(flow.node(source), flow.node(sink))
    assert best[0].name == signal
    assert all(other[2] < best[2] for other in others)


@pytest.mark.parametrize("sink", ["OWSPCTree", "OWRuleParallel", "OWLocalPattern", "OWPredictions"])
def test_an_edited_tree_is_proposed_first(application, sink):
    flow = Builder("")
    assert (
        flow.scheme.propose_links(flow.node("OWBendedTree"), flow.node(sink))[0][0].name == "Tree"
    )


def test_importing_the_package_is_cheap():
    code = "import sys, orangecontrib.riskvis; sys.exit('numpy' in sys.modules)"
    assert subprocess.call([sys.executable, "-c", code]) == 0


def test_scripting_examples_run():
    text = (manual.ROOT / "docs" / "scripting.md").read_text(encoding="utf-8")
    examples = doctest.DocTestParser().get_doctest(
        text.replace("```", ""), {}, "scripting", None, 0
    )
    result = doctest.DocTestRunner().run(examples)
    assert result.attempted > 5
    assert not result.failed


def test_links_in_the_manual_lead_somewhere():
    for page in (*manual.ROOT.glob("*.md"), *(manual.ROOT / "docs").rglob("*.md")):
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


@pytest.mark.parametrize("name", examples())
def test_examples_ask_a_question_and_say_what_to_try(name):
    notes = [each.text for each in ElementTree.parse(examples()[name]).iter("text")]
    assert re.match(r"\*\*[^*]+\?\*\*", notes[0])
    assert re.search(r"Open|Drag", " ".join(notes))


def test_missing_libraries_are_named_as_packages():
    found = "\tlibc.so.6 => /lib/libc.so.6\n"
    assert dev.advice(found) == ""
    missing = "\tlibEGL.so.1 => not found\n\tlibxcb-shape.so.0 => not found\n"
    assert "apt-get install libegl1 libxcb-shape0" in dev.advice(found + missing)
