"""The `riskvis` command, in processes of its own."""

import subprocess
import sys

import numpy as np
import pytest
from AnyQt.QtGui import QImage

from orangecontrib.riskvis.cli import main
from orangecontrib.riskvis.tutorials import examples
from tests.driver import rgb
from tools.workflows import Builder


def render(workflow, out, before=""):
    code = f"{before}\nfrom orangecontrib.riskvis.cli import main\nraise SystemExit(main())"
    command = [sys.executable, "-c", code, "render", str(workflow), "--out", str(out)]
    return subprocess.run(
        command, capture_output=True, encoding="utf-8", errors="replace", check=False
    )


def flow_on(dataset, **settings):
    flow = Builder("<i>title</i>")
    data, point = flow.file(dataset), flow.node("OWOperatingPoint", title="../Mine", **settings)
    flow.link(data, "Data", point)
    flow.link(flow.node("OWNaiveBayes"), "Learner", point)
    return flow, data


def test_examples_are_listed_one_a_line(capsys):
    assert main(["examples"]) == 0
    assert capsys.readouterr().out.splitlines()[:2] == ["choose-a-threshold", "compare-models"]


def test_an_unknown_workflow_is_named(capsys, tmp_path):
    with pytest.raises(SystemExit, match="2"):
        main(["render", "nothing", "--out", str(tmp_path)])
    assert "“nothing” is neither a file nor an example" in capsys.readouterr().err


@pytest.mark.parametrize("name", examples())
def test_examples_render_without_a_prompt(application, name, tmp_path):
    done = render(name, tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert "<img" in (tmp_path / "report.html").read_text(encoding="utf-8")
    pictures = list(tmp_path.glob("*.png"))
    assert len(pictures) >= 2
    for picture in pictures:
        pixels = rgb(QImage(str(picture)))
        is_form = picture.stem in ("export-model", "load-tree", "nearest-mean")
        assert np.ptp(pixels, axis=None if is_form else 2).max() > 80, f"{picture.name} is blank"


def test_a_window_keeps_its_file_name_beside_its_figures(application, tmp_path):
    render(flow_on("iris.tab")[0].save(tmp_path / "flow.ows"), tmp_path)
    widths = {each.stem: QImage(str(each)).width() for each in tmp_path.glob("*.png")}
    assert widths.pop("mine") < 1366
    assert set(widths) == {"mine-figure", "mine-curve", "mine-cost"}
    assert min(widths.values()) >= 1600


def test_a_widget_in_error_is_named(application, tmp_path):
    done = render(flow_on("housing.tab")[0].save(tmp_path / "flow.ows"), tmp_path / "out")
    assert done.returncode == 1
    assert "../Mine” is in error: The target “MEDV” is numeric" in done.stderr
    assert (tmp_path / "out" / "mine.png").exists()
    assert "<i>title" not in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_a_python_script_is_never_run(application, tmp_path):
    flow, data = flow_on("iris.tab")
    code = f"open({str(tmp_path / 'ran')!r}, 'w').close()"
    library = [{"name": "mine", "script": code, "filename": None}]
    script = flow.node(
        "OWPythonScript", title="My Script", scriptText=code, scriptLibrary=library, __version__=2
    )
    flow.link(data, "Data", script)
    done = render(flow.save(tmp_path / "flow.ows"), tmp_path)
    assert not (tmp_path / "ran").exists()
    assert done.returncode == 1
    assert "“My Script” was not run" in done.stderr
    assert (tmp_path / "mine-curve.png").exists()


def test_unsafe_settings_need_the_users_approval(application, tmp_path):
    path = flow_on("iris.tab", extra=np.float64(1))[0].save(tmp_path / "flow.ows")
    done = render(path, tmp_path / "out")
    assert done.returncode == 1
    assert "../Mine” could run code" in done.stderr
    assert not (tmp_path / "out").exists()
    approved = (
        "from orangecanvas.application.utils.trustedworkflows import TrustedWorkflowsManager as M\n"
        f"M.trusted_hashes = lambda self: {{self.workflow_file_hash(open({str(path)!r}, 'rb'))}}"
    )
    assert render(path, tmp_path / "out", approved).returncode == 0


def test_a_damaged_workflow_gets_a_message(tmp_path):
    (tmp_path / "flow.ows").write_text("<scheme")
    done = render(tmp_path / "flow.ows", tmp_path)
    assert done.returncode == 1
    assert "flow.ows is not an Orange workflow" in done.stderr
    assert "Traceback" not in done.stderr


def test_nothing_is_written_outside_the_folder(application, tmp_path):
    flow, data = flow_on("iris.tab")
    (tmp_path / "kept.csv").write_text("mine")
    settings = {
        "stored_path": ".",
        "stored_name": "kept.csv",
        "auto_save": True,
        "filter": "Comma-separated values (*.csv)",
    }
    flow.link(data, "Data", flow.node("OWSave", **settings, __version__=3))
    assert render(flow.save(tmp_path / "flow.ows"), tmp_path / "out").returncode == 0
    assert (tmp_path / "kept.csv").read_text() == "mine"


def test_missing_data_names_its_widget(application, tmp_path):
    done = render(flow_on("data/gone.tab")[0].save(tmp_path / "flow.ows"), tmp_path)
    assert done.returncode == 1
    assert "“File”" in done.stderr
    assert "Traceback" not in done.stderr
